"""`plan` and the costmaps, under Nav2's names, built only for someone who asks."""
from array import array
from typing import Any

import numpy as np
from nav_msgs.msg import OccupancyGrid, Path
from scipy import ndimage

from hybrid_nav_ros.navigator import Grid, Navigator, Pose
from hybrid_nav_ros.node.frames import ROOM, Frames
from hybrid_nav_ros.node.goals import Goals
from hybrid_nav_ros.node.messages import fill_placement
from hybrid_nav_ros.node.nav2.paths import poses_along, spaced
from hybrid_nav_ros.node.pacing import PacedNode
from hybrid_nav_ros.node.polling import publisher
from hybrid_nav_ros.node.qos import LATCHED

COSTMAPS = {'global_costmap': None, 'local_costmap': 1.5}  # m round the robot, as in the stock one
PLAN_POSES = 100  # corners, and as many between them: a few milliseconds of building messages
TO_COSTS = 154  # added to an OccupancyGrid's 99 and 100, gives Nav2's inscribed and lethal costs


class Pictures:
    def __init__(self, node: PacedNode, navigator: Navigator, goals: Goals, frames: Frames) -> None:
        self._node, self._navigator, self._goals, self._frames = node, navigator, goals, frames
        self._plan = publisher(node, Path, 'plan', 1)
        self._grids = {name: publisher(node, OccupancyGrid, f'{name}/costmap', LATCHED)
                       for name in COSTMAPS}
        self._turn, self._drawn = 0, False

    def publish(self) -> None:
        """Send the plan, and the costmaps by turns, so that no tick waits for both."""
        if self._plan.get_subscription_count():
            self._publish_plan()
        self._turn += 1
        name = list(COSTMAPS)[self._turn % len(COSTMAPS)]
        if self._grids[name].get_subscription_count():
            message = OccupancyGrid()
            cells = self._describe(name, message.header, message.info)
            message.info.height, message.info.width = cells.shape
            message.data = array('b', cells.tobytes())
            self._grids[name].publish(message)

    def show(self, path: Any) -> None:
        if self._plan.get_subscription_count():
            self._plan.publish(path)

    def on_get_costmap(self, name: str, _: Any, response: Any) -> Any:
        costmap = response.map
        cells = self._describe(name, costmap.header, costmap.metadata).view(np.uint8)
        costmap.metadata.size_y, costmap.metadata.size_x = cells.shape
        costmap.metadata.layer, costmap.metadata.update_time = 'master', costmap.header.stamp
        costmap.data = array('B', (cells + np.uint8(TO_COSTS) * (cells > 0)).tobytes())
        return response

    def _publish_plan(self) -> None:
        """Send the way ahead during a trip, and an empty one after it."""
        snapshot, path = self._navigator.snapshot(), Path()
        path.header.stamp, path.header.frame_id = self._node.stamp(), self._goals.frame
        placed = snapshot.goals and self._navigator.status.distance is not None
        if placed and snapshot.pose and (frame := self._frames.in_room(self._goals.frame)):
            route = snapshot.local.place(snapshot.intent.route)
            corners = np.array([snapshot.pose.position, *route,
                                *(goal.position for goal in snapshot.goals)])
            corners = np.append(corners[:-1:len(corners) // PLAN_POSES + 1], corners[-1])
            path.poses = list(poses_along(frame.inverse().place(spaced(corners, PLAN_POSES)),
                                          path.header,
                                          snapshot.goals[-1].seen_from(frame.inverse()).yaw))
        if path.poses or self._drawn:
            self._plan.publish(path)
        self._drawn = bool(path.poses)

    def _describe(self, name: str, header: Any, info: Any) -> Any:
        """Fill in where a costmap is, and return its cells. Its frame is Nav2's, if it exists."""
        frames, reach = self._frames, COSTMAPS[name]
        header.frame_id, frame = next(
            (each, pose) for each in (*(() if reach else ('map', ROOM)), frames.odom)
            if (pose := frames.in_room(each)))
        grid = squared_up(self._navigator.obstacle_grid(reach), frame)
        header.stamp, info.resolution = self._node.stamp(), float(grid.resolution)
        fill_placement(info.origin.position, info.origin.orientation, grid.origin)
        return np.ascontiguousarray(grid.cells, np.int8)


def squared_up(grid: Grid, frame: Pose) -> Grid:
    """Return a grid along the axes of `frame`, since Nav2's readers ignore an origin's heading."""
    origin, (rows, columns) = frame.inverse().compose(grid.origin), grid.cells.shape
    if abs(origin.facing - 1) * max(rows, columns) < 0.5:
        return Grid(grid.cells, grid.resolution, origin._replace(yaw=0.0))
    corners = origin.facing * np.array([0, columns, 1j * rows, columns + 1j * rows])  # in cells
    low = complex(corners.real.min(), corners.imag.min())
    first = (low + 0.5 + 0.5j) / origin.facing - (0.5 + 0.5j)  # the old index of the first new cell
    cos, sin = origin.facing.real, origin.facing.imag
    cells = ndimage.affine_transform(
        grid.cells, [[cos, -sin], [sin, cos]], (first.imag, first.real),
        tuple(int(np.ceil(np.ptp(each))) for each in (corners.imag, corners.real)), order=0,
        mode='grid-constant')
    place = origin.position + grid.resolution * low
    return Grid(cells, grid.resolution, Pose(place.real, place.imag, 0.0))
