"""The frames that goals, maps and masks are given in, as they lie in the local frame."""
from hybrid_nav_ros.localisation.keyframes import Anchor
from hybrid_nav_ros.localisation.localiser import Fix, Localiser
from hybrid_nav_ros.plane import Pose


class RoomFrame:
    """Where the walls stand still."""

    def __init__(self, localiser: Localiser) -> None:
        self._localiser = localiser

    @property
    def pose(self) -> Pose:
        """In the local frame."""
        return self._localiser.room_frame

    @property
    def fix(self) -> Fix:
        """Whether the robot knows where it is in this frame."""
        return self._localiser.fix()

    @property
    def uncertainty(self) -> float:
        """How far off (m) it may be in this frame."""
        return self._localiser.uncertainty()

    @property
    def survives_a_jump(self) -> bool:
        """Whether the scans can find this frame again when the odometry begins afresh."""
        return self._localiser.matching


class OdometryFrame(RoomFrame):
    """The wheels' own. The robot is wherever they say, by definition."""

    @property
    def pose(self) -> Pose:
        return self._localiser.odometry_frame

    @property
    def fix(self) -> Fix:
        return Fix.LOCATED

    @property
    def uncertainty(self) -> float:
        return 0.0

    @property
    def survives_a_jump(self) -> bool:
        return False


class PlaceFrame(RoomFrame):
    """A named place: the goal is at its origin, and follows whatever is learnt about it."""

    def __init__(self, localiser: Localiser, anchor: Anchor) -> None:
        super().__init__(localiser)
        self._anchor = anchor

    @property
    def pose(self) -> Pose:
        return self._localiser.graph_frame.compose(self._anchor.in_graph)

    @property
    def fix(self) -> Fix:
        return self._localiser.fix(self._anchor)

    @property
    def uncertainty(self) -> float:
        return self._localiser.uncertainty(self._anchor)


class StartFrame(RoomFrame):
    """The room frame as it was when the robot set out, fixed to the place that it set out from.

    So goals that were measured from the robot follow whatever is learnt about that place later.
    """

    def __init__(self, localiser: Localiser) -> None:
        super().__init__(localiser)
        self._anchor: Anchor | None = None
        self._start = Pose(0.0, 0.0, 0.0)  # where the anchor was then, facing the true way

    def set_out_from(self, pose: Pose) -> None:
        """Take the robot's pose, in the local frame."""
        self._anchor = self._localiser.anchor(pose)
        self._start = self._true(self._anchor.pose)

    @property
    def pose(self) -> Pose:
        if self._anchor is None:
            return self._localiser.room_frame
        start = self._localiser.graph_frame.compose(self._anchor.in_graph)
        return self._true(start).compose(self._start.inverse())

    @property
    def fix(self) -> Fix:
        return self._localiser.fix(self._anchor) if self._anchor else Fix.LOCATED

    @property
    def uncertainty(self) -> float:
        return self._localiser.uncertainty(self._anchor) if self._anchor else 0.0

    def _true(self, pose: Pose) -> Pose:
        return Pose(pose.x, pose.y, pose.yaw + self._localiser.errors.bearing)
