"""`map` and the keep-out mask, as their servers publish them."""
from array import array

import numpy as np
import pytest

pytest.importorskip('rclpy', reason='needs ROS 2, or the ros extra')

from nav_msgs.msg import OccupancyGrid
from rig import OPEN

from hybrid_nav_ros.node.qos import LATCHED
from hybrid_nav_ros.plane import Pose
from hybrid_nav_ros.tools.simulator.node import transform_message


def fence(frame='odom', x=0.0):
    """Return a grid with a wall from (1, -0.3) to (1, 2), in a frame where odom's origin is `x`."""
    cells = np.zeros((80, 100), np.int8)
    cells[34:, 40] = 100
    grid = OccupancyGrid(data=array('b', cells.tobytes()))
    grid.header.frame_id, info = frame, grid.info
    info.resolution, (info.height, info.width) = 0.05, cells.shape
    info.origin.position.x, info.origin.position.y = x - 1.0, -2.0
    return grid


def goes_round(rig, each_tick=lambda: None):
    rig.node.mode = 'none'
    rig.until(lambda: each_tick() or rig.pose.x > 1)
    return min(place.imag for place in rig.simulation.path) < -0.45


def test_map_is_taken_latched_or_not_refused_with_a_reason_and_turned_off(start_rig):
    rig = start_rig(scenario=OPEN)
    latched = rig.node.create_publisher(OccupancyGrid, 'map', LATCHED)
    latched.publish(fence())
    rig.until(lambda: "got a map in 'odom': 100 by 80 cells" in rig.log)
    rig.node.destroy_publisher(latched)
    rig.settle(0.7)

    plain, torn, flat = rig.publisher(OccupancyGrid, 'map', 1), fence(), fence()
    torn.info.width, flat.info.resolution = 99, 0.0
    for grid, words in ((torn, 'the map is refused: it has 8000 cells, not 99 by 80'),
                        (flat, 'the map is refused: resolution'),
                        (fence('nowhere'), "the map cannot be placed: unknown frame 'nowhere'")):
        rig.until(lambda grid=grid, words=words: plain.publish(grid) or words in rig.log)
    assert 'cannot be placed' in rig.diagnostics()['warnings']
    rig.set(use_map=False)
    rig.until(lambda: not plain.get_subscription_count())


def test_mask_is_gone_round_and_one_that_is_unusable_holds_the_robot(start_rig):
    rig = start_rig(scenario=OPEN)
    masks = rig.publisher(OccupancyGrid, 'keepout_filter_mask', LATCHED)
    masks.publish(fence('nowhere'))
    rig.until(lambda: 'got a keep-out mask' in rig.log)
    rig.set(goal=[2.0, 0.0])
    rig.until_reason('the keep-out mask cannot be placed')
    rig.run(0.5)
    assert rig.pose == (0, 0, 0)
    masks.publish(fence())
    assert goes_round(rig)


def test_mask_is_found_by_its_filter_info_and_placed_by_tf(start_rig):
    messages = pytest.importorskip('nav2_msgs.msg', reason='needs nav2_msgs, from a full ROS 2')
    tf_messages = pytest.importorskip('tf2_msgs.msg', reason='needs tf2, from a full ROS 2')
    rig = start_rig(scenario=OPEN)
    tf = rig.node.create_publisher(tf_messages.TFMessage, 'tf', 10)
    filters = rig.publisher(messages.CostmapFilterInfo, 'costmap_filter_info', LATCHED)
    filters.publish(messages.CostmapFilterInfo(filter_mask_topic='no topic!'))
    rig.until(lambda: 'which is no topic name' in rig.log)
    filters.publish(messages.CostmapFilterInfo(filter_mask_topic='stairs'))
    rig.set(goal=[2.0, 0.0])
    rig.until_reason("waiting for the keep-out mask on 'stairs'")
    filters.publish(messages.CostmapFilterInfo(type=1, filter_mask_topic='speed_limits'))
    rig.publisher(OccupancyGrid, 'stairs', LATCHED).publish(fence('map', 7.0))
    assert goes_round(rig, lambda: tf.publish(transform_message(
        rig.node.get_clock().now().to_msg(), 'map', 'odom', Pose(7, 0, 0))))


@pytest.mark.parametrize(('info', 'frame', 'limit'), [
    ({'type': 1, 'base': 100.0, 'multiplier': -2.0}, 'odom', 0.4 * 0.306),
    ({'type': 2, 'base': 0.05, 'multiplier': 0.002}, 'room', 0.11)], ids=['percent', 'm/s'])
def test_a_speed_mask_slows_the_robot_only_in_its_zone(start_rig, info, frame, limit):
    messages = pytest.importorskip('nav2_msgs.msg', reason='needs nav2_msgs, from a full ROS 2')
    rig = start_rig(scenario=OPEN)
    filters = rig.publisher(messages.CostmapFilterInfo, 'costmap_filter_info', LATCHED)
    filters.publish(messages.CostmapFilterInfo(type=3, filter_mask_topic='lamp'))
    rig.until(lambda: "the mask on 'lamp' is ignored" in rig.log)
    filters.publish(messages.CostmapFilterInfo(filter_mask_topic='slow', **info))
    mask, cells = fence(frame), np.zeros((80, 100), np.int8)
    cells[:, 32:38] = 30  # from x = 0.6 m
    cells[:, 38:42] = -1  # unknown up to 1.1 m, so the limit holds
    mask.data = array('b', cells.tobytes())
    rig.node.create_publisher(OccupancyGrid, 'slow', LATCHED).publish(mask)
    rig.until(lambda: 'got a speed mask' in rig.log)
    rig.set(goal=[2.0, 0.0])
    for x, speed in ((0.5, 0.306), (0.75, limit), (1.05, limit), (1.5, 0.306)):
        rig.until(lambda x=x: rig.pose.x > x)
        assert rig.commands[-1][0] == pytest.approx(speed, abs=0.015)
