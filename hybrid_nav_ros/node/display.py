"""`~/markers` and `~/path` for RViz, built only while someone subscribes."""
from collections import deque
from typing import Any

import numpy as np
from geometry_msgs.msg import Point, PoseStamped
from nav_msgs.msg import Path
from rclpy.node import Node
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from hybrid_nav_ros.navigator import Navigator
from hybrid_nav_ros.node.polling import publisher
from hybrid_nav_ros.plane import NO_POINTS, Floats, Points

MAX_RETURNS = 1500  # drawn of the memory: each costs microseconds to put in a message
MAX_TRAIL = 500  # places, so the last 50 m
TRAIL_STEP = 0.1  # m between them
ARROW_LENGTH = 0.5  # m, for u at 1 m/s or more
LOOK_AHEAD = 1.0  # s of a mover's way that is drawn
RIM = np.exp(1j * np.linspace(0, 2 * np.pi, 21)).repeat(2)[1:-1]  # pairs, for a line list
# Namespace: kind, size (m), colour.
LAYERS = {
    'discs': (Marker.LINE_LIST, 0.02, (0.9, 0.9, 0.9)),
    'dilation': (Marker.LINE_LIST, 0.008, (0.6, 0.6, 0.6)),
    'active_disc': (Marker.LINE_LIST, 0.025, (1.0, 0.5, 0.05)),
    'virtual_destination': (Marker.SPHERE_LIST, 0.1, (1.0, 0.5, 0.05)),
    'u': (Marker.ARROW, 0.03, (0.1, 0.5, 1.0)),
    'memory': (Marker.POINTS, 0.03, (0.7, 0.5, 0.9)),
    'movers': (Marker.LINE_LIST, 0.025, (1.0, 0.3, 0.6)),
    'mover_velocities': (Marker.LINE_LIST, 0.025, (1.0, 0.7, 0.85)),
    'route': (Marker.LINE_STRIP, 0.02, (0.2, 0.8, 0.2)),
    'goals': (Marker.SPHERE_LIST, 0.15, (0.9, 0.1, 0.1)),
}


class Display:
    def __init__(self, node: Node, navigator: Navigator) -> None:
        self.watched = False  # whether the markers had a subscriber at the last `publish`
        self._navigator = navigator
        self._markers = publisher(node, MarkerArray, '~/markers', 1)
        self._path = publisher(node, Path, '~/path', 1)
        self._trail: deque[complex] = deque(maxlen=MAX_TRAIL)  # in the room frame

    def publish(self, frame: str) -> None:
        """Draw in the odometry frame, named `frame`, where the room is at this moment."""
        snapshot = self._navigator.snapshot()
        pose, room = snapshot.pose, snapshot.room
        if pose and (not self._trail or abs(pose.position - self._trail[-1]) > TRAIL_STEP):
            self._trail.append(pose.position)
        # The stamp stays zero, "newest", so that RViz draws them whatever the clocks say.
        self.watched = bool(self._markers.get_subscription_count())
        if self.watched:
            self._markers.publish(MarkerArray(markers=[
                _marker(name, room.compose(snapshot.local).place(points), frame)
                for name, points in self._layers().items()]))
        if self._path.get_subscription_count():
            path = Path(header=Header(frame_id=frame))
            for place in map(room.place, self._trail):
                path.poses.append(PoseStamped(header=path.header))
                path.poses[-1].pose.position = Point(x=place.real, y=place.imag)
            self._path.publish(path)

    def _layers(self) -> dict[str, Points]:
        snapshot = self._navigator.snapshot()
        around, (u, route, manoeuvre, _) = snapshot.surroundings, snapshot.intent
        layers = dict.fromkeys(LAYERS, NO_POINTS)
        goals = np.array([goal.position for goal in snapshot.goals])
        layers.update(route=route, goals=snapshot.local.inverse().place(goals))
        if around is None:
            return layers
        centres, radii = around.discs
        layers.update(discs=_rims(centres, radii),
                      dilation=_rims(centres, radii + self._navigator.parameters.dilation),
                      memory=around.known[::len(around.known) // MAX_RETURNS + 1])
        if around.movers:
            places = np.array([mover.position for mover in around.movers])
            ahead = places + LOOK_AHEAD * np.array([mover.velocity for mover in around.movers])
            layers.update(movers=_rims(places, np.array([each.radius for each in around.movers])),
                          mover_velocities=np.column_stack([places, ahead]).ravel())
        if u:
            layers['u'] = around.pose.position + np.array([0, ARROW_LENGTH * u / max(abs(u), 1)])
        if manoeuvre:
            layers['active_disc'] = complex(*manoeuvre.centre) + manoeuvre.radius * RIM
            layers['virtual_destination'] = np.array([complex(*manoeuvre.destination)])
        return layers


def _rims(centres: Points, radii: Floats) -> Points:
    return (centres[:, None] + radii[:, None] * RIM).ravel()


def _marker(name: str, points: Points, frame: str) -> Any:
    kind, size, (r, g, b) = LAYERS[name]
    marker = Marker(header=Header(frame_id=frame), ns=name, type=kind,
                    action=Marker.ADD if len(points) else Marker.DELETE,
                    color=ColorRGBA(r=r, g=g, b=b, a=1.0),
                    points=[Point(x=point.real, y=point.imag) for point in points.tolist()])
    marker.scale.x = size
    if kind not in (Marker.LINE_LIST, Marker.LINE_STRIP):
        marker.scale.y = marker.scale.z = 2.5 * size if kind == Marker.ARROW else size
    return marker
