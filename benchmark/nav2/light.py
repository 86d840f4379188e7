"""Nav2 at its lightest: the TurtleBot 4's stock parameters, with a cheaper controller."""
from pathlib import Path

import yaml

PURE_PURSUIT = {
    'plugin': 'nav2_regulated_pure_pursuit_controller::RegulatedPurePursuitController',
    'desired_linear_vel': 0.26, 'rotate_to_heading_angular_vel': 1.0}  # the stock speeds


def write_light_parameters(stock: Path, file: Path) -> None:
    """Join the files in the `stock` folder into one, with no debug output."""
    nodes = {name: section for part in ('localization.yaml', 'nav2.yaml')
             for name, section in yaml.safe_load((stock / part).read_text()).items()}
    nodes['controller_server']['ros__parameters']['FollowPath'] = PURE_PURSUIT
    for name, layer in (('local_costmap', 'voxel_layer'), ('global_costmap', 'obstacle_layer')):
        costmap = nodes[name][name]['ros__parameters']
        costmap['always_send_full_costmap'] = False
        # The flat layer publishes no voxels. The stock launch file's remapping is not used here.
        costmap[layer].update(plugin='nav2_costmap_2d::ObstacleLayer', publish_voxel_map=False)
        costmap[layer]['scan']['topic'] = '/scan'
    file.write_text(yaml.safe_dump(nodes))
