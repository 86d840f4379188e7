"""Driving out of a keep-out zone, before going anywhere else."""
from hybrid_nav_ros.driving.goal import Goal
from hybrid_nav_ros.driving.pilot import Pilot
from hybrid_nav_ros.driving.status import State
from hybrid_nav_ros.driving.tasks import zones
from hybrid_nav_ros.driving.tasks.task import Task
from hybrid_nav_ros.driving.tick import Decision, Tick
from hybrid_nav_ros.driving.trip.trip import Target, Trip
from hybrid_nav_ros.plane import Pose

NO_WAY_OUT = Decision(State.FAILED, 'the robot is inside a keep-out zone, with no way out within '
                      f'{zones.DEEPEST:g} m: drive it out by hand')


class LeavingZone(Task):
    """A straight trip to the nearest place outside. A detour could lead further in."""

    def __init__(self, tick: Tick) -> None:
        self._exit = zones.find_exit(tick.around, tick.parameters)
        self._trip = Trip(tick)

    def is_stale(self, position: complex) -> bool:
        """Tell whether the robot has been moved so far that the exit is no longer its own."""
        return self._exit is not None and abs(self._exit - position) > zones.LONGEST

    def touch(self, pose: Pose, reason: str) -> None:
        self._trip.touch(pose, reason)

    def step(self, tick: Tick, pilot: Pilot) -> Decision:
        if self._exit is None:
            return NO_WAY_OUT
        target = Target(Goal(self._exit.real, self._exit.imag), zones.EXIT_SPACING, final=False,
                        detours=False)
        unfenced = tick._replace(around=zones.without_zones(tick.around))
        decision = self._trip.step(unfenced, pilot, target)
        if decision.state is State.ARRIVED and zones.is_in_zone(tick.around):
            return NO_WAY_OUT
        return decision._replace(reason=f'leaving a keep-out zone: {decision.reason}')
