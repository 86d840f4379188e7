"""What every task has."""
from hybrid_nav_ros.driving.goal import Goal
from hybrid_nav_ros.driving.pilot import Pilot
from hybrid_nav_ros.driving.status import Mode, State
from hybrid_nav_ros.driving.tick import Decision, Intent, Tick
from hybrid_nav_ros.plane import Pose


class Task:
    """It is stepped until it decides that it has arrived or failed."""

    @property
    def mode(self) -> Mode:
        return Mode.NONE

    @property
    def intent(self) -> Intent:
        return Intent()

    @property
    def recoveries(self) -> int:
        return 0

    @property
    def goals(self) -> tuple[Goal, ...]:
        """Those left, in the local frame once the task has begun."""
        return ()

    @property
    def needs_placing(self) -> bool:
        """Whether its goals are relative to the robot, and wait for a fresh pose."""
        return False

    def goals_in(self, room_frame: Pose) -> tuple[Goal, ...]:
        """Return the `goals` in the room frame, which is given in the local frame."""
        local = room_frame.inverse()
        return tuple(goal.seen_from(local) for goal in self.goals)

    def step(self, tick: Tick, pilot: Pilot) -> Decision:
        raise NotImplementedError

    def wait(self, tick: Tick, reason: str) -> Decision:
        """Take a tick on which the robot must stand."""
        return Decision(State.WAITING, reason)

    def distance_left(self, position: complex) -> float | None:
        return None

    def touch(self, pose: Pose, reason: str) -> None:
        """Take a bump or a cliff."""
