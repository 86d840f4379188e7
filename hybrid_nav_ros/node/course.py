"""An order's goals in the Navigator, kept in step with their frame and clear of the dock."""
from hybrid_nav_ros.driving.handle import Handle
from hybrid_nav_ros.navigator import Goal, Navigator, Pose
from hybrid_nav_ros.node.frames import ODOM, ROOM, Frames, Placement
from hybrid_nav_ros.node.orders import Order
from hybrid_nav_ros.plane import ORIGIN

APPROACH = Pose(-0.4, 0.0, 0.0)  # from the docked robot: clear of the ramp, and in the beams
ON_THE_DOCK = 0.25  # m from the docked robot's centre: the dock's own centre is within it


class Course:
    def __init__(self, order: Order, navigator: Navigator, frames: Frames) -> None:
        self.ends_at_dock = False
        self._order, self._navigator, self._frames = order, navigator, frames
        self._goals = order.goals  # in the frame at `_placement`
        self._placement: Placement | None = None  # None until relative goals are in the room
        self._follows = self._stepped = False
        self._berth: Pose | None = None  # in the frame that the goals are held in

    @property
    def frame(self) -> str:
        own = self._follows and not self._frames.is_odometry(self._order.frame)
        return self._order.frame if own else self._frames.odom

    def start(self) -> Handle | None:
        """Give the Navigator the goals, or return None while their frame is not known."""
        frames, navigator, frame = self._frames, self._navigator, self._order.frame
        mount = None if frames.is_odometry(frame) else frames.mount(frame)
        if frames.is_robot(frame) or mount:
            on_robot = mount.pose if mount and not frames.is_robot(frame) else ORIGIN
            if not self._order.is_path:
                return navigator.set_goals([goal.seen_from(on_robot) for goal in self._goals], True)
            self._placement = navigator.pose and Placement(navigator.pose.compose(on_robot), ROOM)
        else:
            self._placement, self._follows = frames.locate(frame), True
        if self._placement is None:
            return None
        give = navigator.follow_path if self._order.is_path else navigator.set_goals
        return give([goal.seen_from(self._placement.pose) for goal in self._goals],
                    frame=self._placement.held_in)

    def correct(self, berth: Pose | None) -> None:
        """Move the goals with their frame, and those on the dock to in front of it."""
        navigator = self._navigator
        if self._placement is None:
            # A step places relative goals, and only then do they have a distance.
            stepped, self._stepped = self._stepped, True
            if not stepped or navigator.status.distance is None:
                return
            self._goals, self._placement = list(navigator.snapshot().goals), Placement(ORIGIN, ROOM)
        placement = self._placement
        if self._follows and (found := self._frames.locate(self._order.frame)):
            self._follows = found.held_in == placement.held_in  # or its name is now another's
            placement = found if self._follows else placement
        if self._order.is_path:
            berth = None
        elif berth and placement.held_in == ODOM:
            berth = self._frames.room.compose(berth)
        if (placement, berth) != (self._placement, self._berth):
            self._placement, self._berth = placement, berth
            goals = [goal.seen_from(placement.pose)
                     for goal in self._goals[-len(navigator.snapshot().goals):]]
            if berth and self._order.from_dock:
                goals = [Goal(*berth.compose(self._order.from_dock))]
            moved = [_off_the_dock(goal, berth) for goal in goals] if berth else goals
            self.ends_at_dock = moved[-1] != goals[-1]
            navigator.move_goals(moved)


def _off_the_dock(goal: Goal, berth: Pose) -> Goal:
    near = abs(goal.position - berth.position) < ON_THE_DOCK
    return Goal(*berth.compose(APPROACH)) if near else goal
