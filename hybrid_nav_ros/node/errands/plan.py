"""`~/building` and `~/places` for RViz, built only while someone subscribes."""
import time
from array import array
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from nav_msgs.msg import OccupancyGrid
from rclpy.node import Node
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from hybrid_nav_ros.errors import BuildingError
from hybrid_nav_ros.memory.contents import Contents
from hybrid_nav_ros.navigator import Building, Pose
from hybrid_nav_ros.node.messages import fill_placement
from hybrid_nav_ros.node.polling import publisher
from hybrid_nav_ros.node.qos import LATCHED

REDRAW_GAP = 10.0  # s between grids, each of which takes a good part of a second on a Pi
RESOLUTION = 0.1  # m: a large building then fits in one message over Wi-Fi
COLOUR = ColorRGBA(r=0.2, g=0.6, b=1.0, a=1.0)
ARROW = 0.4, 0.06  # m long and wide
LETTER_HEIGHT = 0.3  # m
LABEL_OFFSET = 0.3  # m from a place to its name, so that the arrow does not cover that


class Plan:
    def __init__(self, node: Node, building: Building) -> None:
        self._log = node.get_logger()
        self._building = building
        self._grids = publisher(node, OccupancyGrid, '~/building', LATCHED)
        self._markers = publisher(node, MarkerArray, '~/places', LATCHED)
        self._painter = ThreadPoolExecutor(1, thread_name_prefix='plan')
        self._painting: Future[None] | None = None
        self._drawn: tuple[int, str, Pose] | None = None  # the revision, and the frame
        self._drawn_at = -REDRAW_GAP
        self._marked: tuple[dict[str, Pose], str, Pose] | None = None

    def publish(self, frame: str, room: Pose) -> None:
        """Draw in a TF frame that stands still in the building, and in which `room` lies so."""
        if self._markers.get_subscription_count():
            places = self._building.places
            if self._marked != (places, frame, room):
                self._marked = places, frame, room
                self._markers.publish(_markers_of(places, frame, room))
        if self._painting and self._painting.done():
            self._painting.result()  # This raises whatever went wrong on the other thread.
            self._painting = None
        wanted = self._building.revision, frame, room
        due = wanted != self._drawn and time.monotonic() - self._drawn_at > REDRAW_GAP
        if due and not self._painting and self._grids.get_subscription_count():
            self._drawn = wanted
            self._drawn_at = time.monotonic()
            self._painting = self._painter.submit(self._paint, self._building.snapshot(), frame,
                                                  room)

    def close(self) -> None:
        self._painter.shutdown()

    def _paint(self, building: Contents, frame: str, room: Pose) -> None:
        try:
            grid = building.grid(RESOLUTION)
        except BuildingError as error:
            self._log.warning(f'the building cannot be shown: {error}', once=True)
            return
        message = OccupancyGrid(header=Header(frame_id=frame))
        message.info.resolution = float(grid.resolution)
        message.info.height, message.info.width = grid.cells.shape
        origin = message.info.origin
        fill_placement(origin.position, origin.orientation, room.compose(grid.origin))
        message.data = array('b', grid.cells.tobytes())
        self._grids.publish(message)


def _markers_of(places: dict[str, Pose], frame: str, room: Pose) -> Any:
    markers = [Marker(action=Marker.DELETEALL)]
    for number, (name, in_room) in enumerate(places.items()):
        pose = room.compose(in_room)
        arrow = _marker('headings', number, Marker.ARROW, pose, frame)
        arrow.scale.x, arrow.scale.y = ARROW
        arrow.scale.z = arrow.scale.y
        label = _marker('names', number, Marker.TEXT_VIEW_FACING,
                        pose.compose(Pose(-LABEL_OFFSET, 0.0, 0.0)), frame)
        label.text = name
        label.scale.z = LETTER_HEIGHT
        markers += [arrow, label]
    return MarkerArray(markers=markers)


def _marker(namespace: str, number: int, kind: int, pose: Pose, frame: str) -> Any:
    marker = Marker(header=Header(frame_id=frame), ns=namespace, id=number, type=kind,
                    color=COLOUR, frame_locked=True)
    fill_placement(marker.pose.position, marker.pose.orientation, pose)
    return marker
