"""The one way from scans and poses to a command, for the node, the simulator and the replay."""
import math
from collections.abc import Sequence

from hybrid_nav_ros.driving.assist import Assist
from hybrid_nav_ros.driving.awareness import LONGEST_TICK, Awareness, is_odometry
from hybrid_nav_ros.driving.goal import Goal
from hybrid_nav_ros.driving.guard import horizon
from hybrid_nav_ros.driving.journey import Journey
from hybrid_nav_ros.driving.path import MAX_POSES, Stops, checked
from hybrid_nav_ros.driving.snapshot import Snapshot
from hybrid_nav_ros.driving.status import Mode, State, Status
from hybrid_nav_ros.driving.straight import Straight
from hybrid_nav_ros.driving.task import Decision, Task, Tick, contact_marks
from hybrid_nav_ros.driving.wheels import STOP, Command
from hybrid_nav_ros.perception.discs import Discs
from hybrid_nav_ros.perception.grid import Grid
from hybrid_nav_ros.perception.odometry import Odometry
from hybrid_nav_ros.perception.scan import Scan
from hybrid_nav_ros.perception.surroundings import Mover, Source
from hybrid_nav_ros.plane import Pose
from hybrid_nav_ros.settings import values
from hybrid_nav_ros.settings.parameters import Parameters
from hybrid_nav_ros.settings.spec import MAX_WAYPOINTS

__all__ = ['Command', 'Goal', 'Grid', 'Mode', 'Mover', 'Navigator', 'Odometry', 'Parameters',
           'Pose', 'Scan', 'State', 'Status']

LOWEST_LIMIT = 0.03  # m/s: the wheels turn no slower


class Navigator(Awareness):
    """scan + pose → surroundings → mode → u → give way → (v, ω) → guard → command.

    It reads no clock: `now` is seconds on any one clock of the caller's, which may step back.
    Each call that moves the robot replaces the one before, and ends in `status`.
    """

    def __init__(self, parameters: Parameters | None = None, *,
                 true_discs: Discs | None = None) -> None:
        super().__init__(parameters or Parameters(), true_discs)
        self.status = Status(State.IDLE, 'no goal')
        self._journey = Journey(self._senses.begin_trip)
        self._task: Task | None = None
        self._speed_limit = math.inf
        self._limited = self.parameters
        self._command, self._stepped, self._jumps = STOP, math.inf, 0

    def snapshot(self) -> Snapshot:
        task, senses, journey = self._task or Task(), self._senses, self._journey
        return Snapshot(task.goals, self._around, task.intent, task.recoveries,
                        senses.link.delay or 0.0, senses.warnings + journey.warnings,
                        senses.odometry_frame.inverse(), senses.matcher.drift,
                        journey.itinerary.stops.skipped, self._jumps)

    def configure(self, parameters: Parameters) -> None:
        """Use these parameters from the next step on. Their goal and waypoints are not read."""
        self.parameters = self._limited = parameters
        if self._speed_limit < parameters.max_linear_speed:
            self._limited = parameters.updated({'max_linear_speed': self._speed_limit})

    def limit_speed(self, speed: float | None) -> None:
        """Keep under a speed (m/s) whatever the parameters say, until None lifts the limit."""
        self._speed_limit = math.inf if speed is None else max(
            values.number('speed', speed, 0, math.inf), LOWEST_LIMIT)
        self.configure(self.parameters)

    def set_goals(self, goals: Sequence[Goal], relative: bool = False, *,
                  frame: str = 'odom') -> None:
        """Drive through these goals: in `frame` (odom or room), or else `relative` to the robot.

        If the first is within 0.5 m of the one being driven to, that trip goes on.
        """
        self._order(Stops(checked(goals, MAX_WAYPOINTS + 1)), relative, frame)

    def follow_path(self, goals: Sequence[Goal], *, frame: str = 'odom') -> None:
        """Keep to the line through these goals, from where it is nearest, round what blocks it."""
        self._order(Stops(checked(goals, MAX_POSES), on_line=True), False, frame)

    def move_goals(self, goals: Sequence[Goal]) -> None:
        """Correct the goals that are left, in their own frame, without starting afresh."""
        self._journey.itinerary.correct(goals)

    def spin(self, angle: float) -> None:
        """Turn on the spot through any angle (rad, counter-clockwise)."""
        self._order(Stops([Goal(0.0, 0.0, values.number('angle', angle))]), True, 'room', spin=True)

    def drive_straight(self, distance: float, speed: float) -> None:
        """Drive a distance (m; negative in reverse) at a speed (m/s), as far as the guard lets."""
        self._begin(Straight(distance, speed))

    def assist(self) -> None:
        """Pass what `operate` is given through the guard, until `cancel`."""
        self._begin(Assist())

    def operate(self, command: Command, now: float) -> None:
        """Take an operator's command. It counts for half a second, and only after `assist`."""
        if isinstance(self._task, Assist):
            self._task.operate(command, self._onward(now))

    def cancel(self, reason: str = 'cancelled', state: State = State.IDLE) -> None:
        self._journey.end()
        self._task, self.status = None, Status(state, reason)

    def add_odometry(self, odometry: Odometry, now: float) -> None:
        if self._senses.add_odometry(odometry, self._onward(now)):
            self._report_jump()

    def report_contact(self, bearing: float | None, reason: str) -> None:
        """Take a bump or a cliff at a bearing (rad) from the heading, or at none."""
        if self._task and self.pose:
            self._task.touch(self.pose, bearing, reason)
            self._senses.store.mark(contact_marks(self.pose, bearing, self.parameters.robot_radius),
                                    Source.TOUCH)

    def report_backup_limit(self) -> None:
        """Take the base's word that it will reverse no further."""
        if isinstance(self._task, Straight):
            self._task.meet_backup_limit()

    def step(self, now: float, hold: str | None = None) -> Command:
        """Return the command for this tick, and update `status`.

        `hold` is a reason from outside to stand and keep the goal.
        """
        now, parameters, senses = self._onward(now), self.parameters, self._senses
        elapsed, self._stepped = min(max(now - self._stepped, 0), LONGEST_TICK), now
        if hold:
            senses.link.disregard(now)
        reach = horizon(parameters.max_linear_speed,
                        max(parameters.scan_timeout, parameters.odom_timeout), parameters)
        self._around = senses.update(now, self._command, reach, parameters)
        if self._around and self._around.jumped:
            self._report_jump()
        if self._around and self._around.shift:
            self._move_landmarks(*self._around.shift)
        self._journey.itinerary.follow(senses.odometry_frame)
        if (task := self._task) is None:
            self._command = STOP
            return STOP
        state, reason, self._command, *_ = self._decide(task, now, elapsed, hold)
        distance = task.distance_left(self.pose.position) if self.pose else None
        if state in (State.ARRIVED, State.FAILED):
            self._journey.end(reason if state is State.FAILED and task is self._journey else None)
            self._task = None
        self.status = Status(state, reason, task.mode, distance)
        return self._command

    def _decide(self, task: Task, now: float, elapsed: float, hold: str | None) -> Decision:
        senses, parameters = self._senses, self._limited
        if self._around is None or (self._journey.itinerary.relative
                                    and now - senses.inputs.track.latest > parameters.odom_timeout):
            return Decision(State.WAITING, hold or self.input_fault or 'no recent odom')
        tick = Tick(self._known(), parameters, self._command, now, elapsed,
                    senses.matcher.calibration.errors.bearing)
        if fault := (hold or senses.fault(now, parameters)
                     or (senses.mask.unread and 'reading the keep-out mask')
                     or (parameters.use_map and senses.map.unread and 'reading the map')):
            return task.wait(tick, fault)
        decision = task.step(tick)
        if len(decision.touched):
            senses.store.mark(decision.touched, Source.TOUCH)
        if decision.forget_after < math.inf:
            self._forget_unseen(2 * parameters.dilation, decision.forget_after)
        return decision

    def _order(self, stops: Stops, relative: bool, frame: str, spin: bool = False) -> None:
        self._journey.order(stops, relative, is_odometry(frame), self._time, spin)
        self._journey.itinerary.follow(self._senses.odometry_frame)
        self._task = self._journey
        if not self._journey.under_way:
            self.status = Status(State.WAITING, 'starting')

    def _begin(self, task: Task) -> None:
        self.cancel('starting', State.WAITING)
        self._task = task

    def _report_jump(self) -> None:
        self._jumps += 1
        if self._task or self.status.state is not State.FAILED:
            self.cancel('the odom pose jumped, so the goal and the memory were dropped',
                        State.FAILED if self._task else State.IDLE)
