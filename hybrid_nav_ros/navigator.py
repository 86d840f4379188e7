"""The one way from scans and poses to a command, for the node, the simulator and the replay."""
import math
from collections.abc import Generator, Sequence
from itertools import pairwise

from hybrid_nav_ros.driving.goal import Goal
from hybrid_nav_ros.driving.guard import horizon
from hybrid_nav_ros.driving.itinerary import Itinerary
from hybrid_nav_ros.driving.preview import preview
from hybrid_nav_ros.driving.snapshot import Snapshot
from hybrid_nav_ros.driving.status import Mode, State, Status
from hybrid_nav_ros.driving.steering import Intent
from hybrid_nav_ros.driving.trip import Decision, Trip
from hybrid_nav_ros.driving.wheels import STOP, Command
from hybrid_nav_ros.perception.discs import Discs
from hybrid_nav_ros.perception.grid import Grid
from hybrid_nav_ros.perception.mapped import Drawn
from hybrid_nav_ros.perception.marks import RIM
from hybrid_nav_ros.perception.odometry import Odometry
from hybrid_nav_ros.perception.scan import Scan
from hybrid_nav_ros.perception.senses import Senses
from hybrid_nav_ros.perception.surroundings import Mover, Surroundings
from hybrid_nav_ros.plane import Points, Pose
from hybrid_nav_ros.settings import values
from hybrid_nav_ros.settings.parameters import Parameters

__all__ = ['Command', 'Goal', 'Grid', 'Mode', 'Mover', 'Navigator', 'Odometry', 'Parameters',
           'Pose', 'Scan', 'State', 'Status']

LONGEST_TICK = 0.25  # s: a longer one is the clock stepping, and uses up no patience


class Navigator:
    """scan + pose → surroundings → mode → u → give way → (v, ω) → guard → command.

    It reads no clock: `now` is seconds on any one clock of the caller's, which may step back.
    """

    def __init__(self, parameters: Parameters | None = None, *,
                 true_discs: Discs | None = None) -> None:
        self.parameters = parameters or Parameters()
        self.status = Status(State.IDLE, 'no goal')
        self._senses = Senses(true_discs)
        self._around: Surroundings | None = None
        self._trip: Trip | None = None
        self._itinerary = Itinerary()
        self._spin = False
        self._command = STOP
        self._time = self._rewound = 0.0
        self._stepped = math.inf

    @property
    def input_fault(self) -> str | None:
        """Why the scans or poses were not fit to drive on at the last step, if they were not."""
        return self._senses.fault(self._time, self.parameters)

    @property
    def pose(self) -> Pose | None:
        """Where the robot was at the last step, in the room frame; None before any odometry."""
        return self._around.measured if self._around else None

    @property
    def movers(self) -> tuple[Mover, ...]:
        """Whatever moves or has moved, in the odometry frame."""
        room = self._senses.odometry_frame.inverse()
        return tuple(mover._replace(position=room.place(mover.position),
                                    velocity=room.facing * mover.velocity)
                     for mover in (self._around.movers if self._around else ()))

    def snapshot(self) -> Snapshot:
        trip, senses = self._trip, self._senses
        return Snapshot(self._itinerary.goals, self._around, trip.intent if trip else Intent(),
                        trip.recoveries if trip else 0, senses.delay, senses.warnings,
                        senses.odometry_frame.inverse(), senses.drift)

    def configure(self, parameters: Parameters) -> None:
        """Use these parameters from the next step on. Their goal and waypoints are not read."""
        self.parameters = parameters
        if self._trip is not None:
            self._trip.configure(parameters)

    def set_goals(self, goals: Sequence[Goal], relative: bool = False, *,
                  frame: str = 'odom') -> None:
        """Drive through these goals: in `frame` (odom or room), or else `relative` to the robot.

        If the first is within 0.5 m of the one being driven to, that trip goes on.
        """
        self._itinerary.order(goals, relative, _is_odometry(frame), self._time)
        self._itinerary.follow(self._senses.odometry_frame)
        self._spin = False
        if self._trip is None:
            self.status = Status(State.WAITING, 'starting')

    def move_goals(self, goals: Sequence[Goal]) -> None:
        """Correct the goals that are left, in their own frame, without starting afresh."""
        self._itinerary.correct(goals)
        self._itinerary.follow(self._senses.odometry_frame)

    def spin(self, angle: float) -> None:
        """Replace any trip by a turn on the spot through any angle (rad, counter-clockwise)."""
        values.number('angle', angle)
        self._itinerary, self._trip = Itinerary(), None
        self.set_goals([Goal(0.0, 0.0, angle)], relative=True)
        self._spin = True

    def cancel(self, reason: str = 'cancelled', state: State = State.IDLE) -> None:
        self._itinerary.end()
        self._trip, self.status = None, Status(state, reason)

    def plan(self, start: complex, goal: complex) -> Generator[None, None, Points | None]:
        """Work out a route in the room frame without driving it, a tick's share at each `next`."""
        values.numbers('start and goal', [start.real, start.imag, goal.real, goal.imag], 4)
        nowhere = Pose(start.real, start.imag, 0.0)
        around = self._around or Surroundings(nowhere, nowhere)
        if not self.parameters.use_map:
            around = around._replace(map=Drawn())
        return preview(start, goal, around, self.parameters.goal_tolerance, self.parameters)

    def set_map(self, grid: Grid | None) -> None:
        """Plan through the unseen with this map, once it is placed. Its cells are not copied."""
        self._senses.map.set_grid(grid)

    def place_map(self, pose: Pose, *, frame: str = 'odom') -> None:
        """Take the pose of the map's own frame in `frame` (odom or room)."""
        self._senses.map.place(pose, _is_odometry(frame))

    def set_keep_out(self, grid: Grid | None) -> None:
        """Stay out of this mask's occupied cells, once it is placed, whatever the scans show."""
        self._senses.mask.set_grid(grid)

    def place_keep_out(self, pose: Pose, *, frame: str = 'odom') -> None:
        self._senses.mask.place(pose, _is_odometry(frame))

    def forget(self, carried: bool = False) -> None:
        """Drop what was seen or touched; if the robot was `carried`, what is kept out too."""
        self._senses.forget(fixtures=carried)

    def add_odometry(self, odometry: Odometry, now: float) -> None:
        if self._senses.add_odometry(odometry, self._onward(now)):
            self._report_jump()

    def add_scan(self, scan: Scan, now: float, mount: Pose | None = None) -> None:
        """Take a scan; if several come between two steps, only the newest is used.

        `mount` is the LiDAR's pose on the robot, where that is not to come from the parameters.
        """
        if mount is None and self.parameters.lidar_upside_down:
            scan = scan.mirrored()
        self._senses.add_scan(scan, self._onward(now), mount or self.parameters.mount,
                              self.parameters)

    def report_contact(self, bearing: float | None, reason: str) -> None:
        """Take a bump or a cliff at a bearing (rad) from the heading, or at none."""
        if self._trip is not None and self._around is not None:
            self._senses.mark(self._trip.touch(self._around.measured, bearing, reason))

    def keep_out(self, centre: complex, radius: float) -> None:
        """Treat a disc in the room frame as an obstacle, unseen, until the pose jumps."""
        self._senses.mark(centre + radius * RIM, lasting=True)

    def step(self, now: float, hold: str | None = None) -> Command:
        """Return the command for this tick, and update `status`.

        `hold` is a reason from outside to stand and keep the goal.
        """
        now, parameters = self._onward(now), self.parameters
        elapsed, self._stepped = min(max(now - self._stepped, 0), LONGEST_TICK), now
        if hold:
            self._senses.disregard_motion(now)
        reach = horizon(parameters.max_linear_speed,
                        max(parameters.scan_timeout, parameters.odom_timeout), parameters)
        self._around = self._senses.update(now, self._command, reach, sensor=parameters,
                                           people=parameters, wheels=parameters)
        if self._around and self._around.jumped:
            self._report_jump()
        self._itinerary.follow(self._senses.odometry_frame)
        if not self._itinerary.goals:
            self._command = STOP
            return STOP
        state, reason, self._command, *_ = self._decide(now, elapsed, hold)
        distance = self._distance_left()
        if state in (State.ARRIVED, State.FAILED):
            self._itinerary.end(reason if state is State.FAILED else None)
            self._trip = None
        self.status = Status(state, reason, self._trip.mode if self._trip else Mode.NONE, distance)
        return self._command

    def _decide(self, now: float, elapsed: float, hold: str | None) -> Decision:
        senses, parameters, itinerary = self._senses, self.parameters, self._itinerary
        around = self._around
        if around is None or (itinerary.relative
                              and not senses.pose_is_fresh(now, parameters)):
            return Decision(State.WAITING, hold or self.input_fault or 'no recent odom')
        if itinerary.settle(around.measured) or (self._trip and self._trip.spin != self._spin):
            self._trip = None
            senses.begin_trip()
        if refusal := itinerary.refusal():
            return Decision(State.FAILED, refusal)
        if fault := hold or senses.fault(now, parameters) or self._restriction(around):
            return Decision(State.WAITING, fault)
        while True:
            self._trip = self._trip or Trip(around.measured, parameters, self._spin)
            final, (goal, gliding) = len(itinerary.goals) == 1, itinerary.first(now)
            tolerance = parameters.goal_tolerance if final else parameters.waypoint_tolerance
            decision = self._trip.step(around, goal, tolerance - gliding, final, self._command,
                                       elapsed)
            if len(decision.touched):
                senses.mark(decision.touched)
            if decision.look_afresh:
                senses.forget_unseen(around.pose.position, 2 * parameters.dilation)
            if decision.state is State.FAILED and not final:
                return decision._replace(
                    reason=f'waypoint {itinerary.visited + 1}: {decision.reason}')
            if final or decision.state is not State.ARRIVED:
                return decision
            itinerary.advance()
            self._trip = None

    def _restriction(self, around: Surroundings) -> str | None:
        """Say why the keep-out mask forbids moving, if it does."""
        if self._senses.mask.unread:
            return 'reading the keep-out mask'
        if self._senses.mask.occupies(around.measured.position):
            return 'the robot is inside a keep-out zone: drive it out by hand'
        return None

    def _report_jump(self) -> None:
        if self._itinerary.goals or self.status.state is not State.FAILED:
            self.cancel('the odom pose jumped, so the goal and the memory were dropped',
                        State.FAILED if self._itinerary.goals else State.IDLE)

    def _distance_left(self) -> float | None:
        if self._around is None or self._itinerary.relative:
            return None
        position, goals = self._around.measured.position, self._itinerary.goals
        distance = max(abs(goals[0].position - position),
                       self._trip.distance_left(position) if self._trip else 0)
        for before, goal in pairwise(goals):
            distance += abs(goal.position - before.position)
        return distance

    def _onward(self, now: float) -> float:
        """Return the caller's time with every step back taken out."""
        if now + self._rewound < self._time - LONGEST_TICK:
            self._rewound = self._time - now
        self._time = max(self._time, now + self._rewound)
        return now + self._rewound


def _is_odometry(frame: str) -> bool:
    if frame not in ('odom', 'room'):
        raise values.refusal('frame', frame, 'odom or room')
    return frame == 'odom'
