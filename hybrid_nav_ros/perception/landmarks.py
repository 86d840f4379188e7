"""Poses that others keep, and that must follow the corrections of the room frame."""
from dataclasses import dataclass
from weakref import WeakSet

from hybrid_nav_ros.plane import Pose


@dataclass(eq=False)
class Landmark:
    """A pose in the room frame, which is moved with what was seen at the same time."""

    pose: Pose
    time: float  # s


class Landmarks:
    """Holds each landmark only for as long as someone else does."""

    def __init__(self) -> None:
        self._held: WeakSet[Landmark] = WeakSet()

    def add(self, pose: Pose, time: float) -> Landmark:
        landmark = Landmark(pose, time)
        self._held.add(landmark)
        return landmark

    def move(self, shift: Pose, since: float) -> None:
        for landmark in self._held:
            if landmark.time >= since:
                landmark.pose = shift.compose(landmark.pose)
