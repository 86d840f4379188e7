"""The room frame on TF: a child of the odometry frame, which a localisation can still parent."""
import math
from typing import Any

from geometry_msgs.msg import TransformStamped

from hybrid_nav_ros.navigator import Building
from hybrid_nav_ros.node.frames import HAS_TF, MAP, ROOM, Frames
from hybrid_nav_ros.node.interlocks import Interlock
from hybrid_nav_ros.node.messages import fill_placement, fill_stamp
from hybrid_nav_ros.node.pacing import PacedNode, Stopwatch
from hybrid_nav_ros.node.polling import publisher
from hybrid_nav_ros.plane import ORIGIN, Pose

if HAS_TF:
    from tf2_msgs.msg import TFMessage

PERIOD = 0.09  # s between transforms, at least: about one for each scan
LEAD = 0.3  # s that stamps are ahead, so that a lookup never waits for an idle node's next one
LISTEN = 1.0  # s before a name such as map is used: several of a localisation's transforms


class RoomFrame:
    """Stamps go by the odometry's clock, as those of the transforms that they are chained with."""

    def __init__(self, node: PacedNode, frames: Frames, building: Building) -> None:
        self.name: str | None = None  # on TF
        self._warning: str | None = None
        self._node, self._frames = node, frames
        self._building = building
        self._publisher = publisher(node, TFMessage, 'tf', 10) if HAS_TF else None
        self._message: Any = TFMessage(transforms=[TransformStamped()]) if HAS_TF else None
        self._wanted: str | None = None
        self._listening, self._stamp = Stopwatch(node), -math.inf

    @property
    def interlock(self) -> Interlock:
        return Interlock(warnings=(self._warning,))

    def choose_name(self, wanted: str) -> None:
        """Go by the `wanted` name unless it is another frame's, and always by `room` for goals."""
        frames, wanted = self._frames, wanted.lstrip('/')
        if wanted != self._wanted:
            self._wanted, self._listening = wanted, Stopwatch(self._node)
        settled = True
        if HAS_TF and wanted not in ('', ROOM) and not self._is_taken(wanted):
            frames.read_moving(mentioning=wanted)
            settled = self.name == wanted or self._listening.elapsed >= LISTEN
        free = [name for name in (wanted, ROOM) if name and not self._is_taken(name)]
        name = free[0] if free and wanted and settled else None
        self._warning = None
        if wanted and wanted not in free:
            self._warning = (f'there is a real {wanted!r} frame, so this node gives up that name: '
                             + (f'its own frame is now {ROOM!r}' if free else 'set room_frame'))
        if self.name and self.name != name and self.name not in frames.parents:
            self._disown(self.name)
        self.name = name
        frames.room_names = {each: self._building.map_frame if each == MAP else ORIGIN
                             for each in free if each in (name, ROOM)}

    def publish(self) -> None:
        frames, stamp = self._frames, self._frames.odom_stamp
        if self.name and stamp is not None and abs(stamp - self._stamp) >= PERIOD:
            self._stamp = stamp
            frames.published.add(self.name)
            self._send(frames.odom, self.name, frames.room.compose(frames.room_names[self.name]),
                       stamp + LEAD)

    def _is_taken(self, name: str) -> bool:
        """Tell whether someone else places this frame. One that only hangs from it does not."""
        frames, above = self._frames, [self._frames.odom]
        while (parent := frames.parents.get(above[-1])) and parent not in above:
            above.append(parent)
        return (name in above or name in frames.parents or frames.is_odometry(name)
                or frames.is_robot(name))

    def _disown(self, name: str) -> None:
        """Hang a name from nothing, if it has become the odometry frame's parent.

        Listeners keep a frame's last parent for ever, so they would see a loop.
        """
        if self._is_taken(name) and self._stamp > -math.inf:
            self._send(f'{name}_root', name, ORIGIN, self._stamp + LEAD + PERIOD)

    def _send(self, parent: str, child: str, pose: Pose, stamp: float) -> None:
        if self._publisher:
            sent = self._message.transforms[0]
            sent.header.frame_id, sent.child_frame_id = parent, child
            fill_stamp(sent.header.stamp, stamp)
            fill_placement(sent.transform.translation, sent.transform.rotation, pose)
            self._publisher.publish(self._message)
