"""The one way from scans and poses to a command, for the node, the simulator and the replay."""
import math
from collections.abc import Generator, Sequence

import numpy as np

from hybrid_nav_ros.driving import lost
from hybrid_nav_ros.driving.clock import OnwardClock
from hybrid_nav_ros.driving.contact import contact_marks
from hybrid_nav_ros.driving.dispatcher import Dispatcher
from hybrid_nav_ros.driving.goal import Goal
from hybrid_nav_ros.driving.guard import horizon
from hybrid_nav_ros.driving.handle import Handle
from hybrid_nav_ros.driving.snapshot import Snapshot
from hybrid_nav_ros.driving.speed_limit import within_limit
from hybrid_nav_ros.driving.status import Mode, State, Status
from hybrid_nav_ros.driving.tasks.assist import Assist
from hybrid_nav_ros.driving.tasks.finding_out import GIVEN_UP
from hybrid_nav_ros.driving.tasks.itinerary import RELATIVE
from hybrid_nav_ros.driving.tasks.path import MAX_POSES, Stops, checked
from hybrid_nav_ros.driving.tasks.spin import Spin
from hybrid_nav_ros.driving.tasks.straight import Straight
from hybrid_nav_ros.driving.tasks.task import Task
from hybrid_nav_ros.driving.tick import Decision, Tick
from hybrid_nav_ros.driving.trip.second_look import IN_SIGHT
from hybrid_nav_ros.driving.wheels import STOP, Command
from hybrid_nav_ros.errors import PlaceError
from hybrid_nav_ros.localisation.frames import OdometryFrame, PlaceFrame, RoomFrame, StartFrame
from hybrid_nav_ros.localisation.keyframes import Anchor
from hybrid_nav_ros.localisation.localiser import Fix
from hybrid_nav_ros.memory.building import Building
from hybrid_nav_ros.perception.discs import Discs
from hybrid_nav_ros.perception.grid import Grid
from hybrid_nav_ros.perception.odometry import Odometry
from hybrid_nav_ros.perception.scan import Scan
from hybrid_nav_ros.perception.surroundings import Mover, Source, Surroundings
from hybrid_nav_ros.plane import ORIGIN, RIM, Points, Pose
from hybrid_nav_ros.planning import preview
from hybrid_nav_ros.planning.costmap import obstacle_grid
from hybrid_nav_ros.senses import Senses
from hybrid_nav_ros.settings import values
from hybrid_nav_ros.settings.parameters import Parameters
from hybrid_nav_ros.settings.spec import MAX_WAYPOINTS

__all__ = ['Building', 'Command', 'Goal', 'Grid', 'Mode', 'Mover', 'Navigator', 'Odometry',
           'Parameters', 'Pose', 'Scan', 'State', 'Status']

LIFTING_TIME = 3.0  # s that the base may take to tell a lift from the cliffs that it sets off


class Navigator:
    """scan + pose → surroundings → which way round → u → give way → (v, ω) → guard → command.

    `Senses` does the first step, and the task that the `Dispatcher` holds does the rest.
    It reads no clock: `now` is seconds on any one clock of the caller's, which may step back.
    Each order replaces the one before, and returns a handle that comes to hold its ending.

    It keeps a `building` up to date, finds itself in it, and plans through what that remembers.
    """

    def __init__(self, parameters: Parameters | None = None, building: Building | None = None, *,
                 true_discs: Discs | None = None) -> None:
        self.parameters = parameters or Parameters()
        self._limited = self.parameters  # the same, within the speed limit
        self._speed_limit = math.inf  # m/s
        self._clock = OnwardClock()
        self.building = building or Building()  # With none given, it lasts only for this run.
        self.building.begin_run()
        if building is None:
            self.building.keyframes.keep_coordinates()
        self._senses = Senses(self.building, building is not None, true_discs)
        self._localiser = self._senses.localiser
        self._goal_frame = RoomFrame(self._localiser)  # of the journey's goals
        self._dispatcher = Dispatcher(self._senses.begin_trip)
        self._around: Surroundings | None = None  # as at the last step
        self._command = STOP  # of the last step

    # The tick

    def add_odometry(self, odometry: Odometry, now: float) -> None:
        if self._senses.add_odometry(odometry, self._clock.read(now)):
            self._report_jump()

    def add_scan(self, scan: Scan, now: float, mount: Pose | None = None) -> None:
        """Take a scan; if several come between two steps, only the newest is used.

        `mount` is the LiDAR's pose on the robot, where that is not to come from the parameters.
        """
        if mount is None and self.parameters.lidar_upside_down:
            scan = scan.mirrored()
        self._senses.inputs.add_scan(scan, self._clock.read(now), mount or self.parameters.mount,
                                     self.parameters)

    def step(self, now: float, hold: str | None = None) -> Command:
        """Return the command for this tick, and update `status`.

        `hold` is a reason from outside to stand and keep the goal.
        """
        now = self._clock.read(now)
        elapsed = self._clock.tick(now)
        self._sense(now, hold)
        task = self._dispatcher.task
        if task is None:
            self._command = STOP
            return STOP
        decision = self._decide(task, now, elapsed, hold)
        if len(decision.touched):
            self._senses.store.mark(decision.touched, Source.TOUCH)
        if decision.forget_after < math.inf:
            self._forget_unseen(2 * self.parameters.dilation, decision.forget_after)
        position = self._around.measured.position if self._around else None
        self._dispatcher.conclude(task, decision, position)
        self._command = decision.command
        return decision.command

    def _sense(self, now: float, hold: str | None) -> None:
        senses, parameters = self._senses, self.parameters
        if hold:  # Someone else may be driving, which says nothing of our commands' delay.
            senses.link.disregard(now)
        oldest_input = max(parameters.scan_timeout, parameters.odom_timeout)
        reach = horizon(parameters.max_linear_speed, oldest_input, parameters)
        self._around = senses.update(now, self._command, reach, parameters)
        if self._around and self._around.jumped:
            self._report_jump()
        itinerary = self._dispatcher.journey.itinerary
        if itinerary.relative and self._around and isinstance(self._goal_frame, StartFrame):
            self._goal_frame.set_out_from(self._around.measured)
        itinerary.follow(self._goal_frame.pose)

    def _decide(self, task: Task, now: float, elapsed: float, hold: str | None) -> Decision:
        senses = self._senses
        pose_is_old = now - senses.inputs.track.latest > self.parameters.odom_timeout
        if self._around is None or (task.needs_placing and pose_is_old):
            return Decision(State.WAITING, hold or self.input_fault or 'no recent odom')
        tick = Tick(self._known(), self._limited, self._command, now, elapsed,
                    self._localiser.errors.bearing, self._goal_frame.uncertainty)
        hold = hold or self._reason_to_stand(now)
        fix = self._fix_for(task)
        if hold or fix is Fix.LOCATED:
            return self._dispatcher.decide(task, tick, hold)
        if fix is Fix.CHECKING:
            return self._dispatcher.decide(task, tick, lost.CHECKING)
        return self._find_out(tick, searching=fix is Fix.SEARCHING)

    def _find_out(self, tick: Tick, searching: bool) -> Decision:
        """Take a tick of a journey on which the robot does not know where it is."""
        senses, localiser = self._senses, self._localiser
        hazards = senses.mask.is_given or bool(senses.cliffs)
        leave = lost.leave_to_drive(self.parameters, senses.recall is not None, hazards)

        def choose(tried: list[complex]) -> complex | None:
            if leave is not lost.Leave.GIVEN:
                return None
            goal = localiser.room_frame.inverse().place(self._dispatcher.journey.itinerary.next)
            return localiser.lookout(goal, tried)

        decision = self._dispatcher.find_out(tick, searching, choose)
        if decision is GIVEN_UP:
            return decision._replace(reason=lost.why(leave, localiser.has_suspect))
        return decision

    def _fix_for(self, task: Task) -> Fix:
        """Tell whether the robot knows where a task's goals are, and the zones to keep out of."""
        if task is not self._dispatcher.journey:
            return Fix.LOCATED
        return self._localiser.fix() if self._senses.mask.is_in_room else self._goal_frame.fix

    def _reason_to_stand(self, now: float) -> str | None:
        if fault := self._senses.fault(now, self.parameters):
            return fault
        if self._senses.mask.unread:
            return 'reading the keep-out mask'
        if self.parameters.use_map and self._senses.map.unread:
            return 'reading the map'
        if self._senses.recall and self._senses.recall.unread:
            return 'reading the building'
        return None

    def _report_jump(self) -> None:
        if self._dispatcher.task is self._dispatcher.journey and self._goal_frame.survives_a_jump:
            return
        reason = 'the odom pose jumped, so the goal and the memory were dropped'
        if self.busy:
            self.cancel(reason, State.FAILED)
        elif self.status.state is not State.FAILED:
            self.cancel(reason)

    # Orders

    def set_goals(self, goals: Sequence[Goal], relative: bool = False, *,
                  frame: str = 'odom') -> Handle:
        """Drive through these goals: in `frame` (odom or room), or else `relative` to the robot.

        If the first is within 0.5 m of the one being driven to, that trip goes on. If they are
        all the same as those being driven through, it keeps its progress, as a path does.
        """
        return self._go(Stops(checked(goals, MAX_WAYPOINTS + 1)), relative, frame)

    def follow_path(self, goals: Sequence[Goal], *, frame: str = 'odom') -> Handle:
        """Keep to the line through these goals, and go round what blocks it.

        It is driven from its beginning, unless the robot stands on it far from there.
        """
        return self._go(Stops(checked(goals, MAX_POSES), on_line=True), False, frame)

    def go_to(self, name: str) -> Handle:
        """Drive to a named place, and face as it was named. Raise PlaceError if there is none."""
        frame = PlaceFrame(self._localiser, self.building.anchor_of(name))
        return self._set_out(Stops([Goal(0.0, 0.0, 0.0)]), frame, f'place {name}')

    def move_goals(self, goals: Sequence[Goal]) -> None:
        """Correct the goals that are left, in their own frame, without starting afresh."""
        self._dispatcher.journey.itinerary.correct(goals)

    def spin(self, angle: float) -> Handle:
        """Turn on the spot through any angle (rad, counter-clockwise)."""
        handle = self._dispatcher.begin(Spin(angle))
        self._senses.begin_trip()
        return handle

    def drive_straight(self, distance: float, speed: float) -> Handle:
        """Drive a distance (m; negative in reverse) at a speed (m/s), as far as the guard lets."""
        return self._dispatcher.begin(Straight(distance, speed))

    def assist(self) -> Handle:
        """Pass what `operate` is given through the guard, until `cancel`."""
        return self._dispatcher.begin(Assist())

    def operate(self, command: Command, now: float) -> None:
        """Take an operator's command. It counts for half a second, and only after `assist`."""
        if isinstance(task := self._dispatcher.task, Assist):
            task.operate(command, self._clock.read(now))

    def cancel(self, reason: str = 'cancelled', state: State = State.IDLE) -> None:
        self._dispatcher.interrupt(Status(state, reason))

    def _go(self, stops: Stops, relative: bool, frame: str) -> Handle:
        kind = OdometryFrame if _is_odometry(frame) else RoomFrame
        if relative:
            return self._set_out(stops, StartFrame(self._localiser), RELATIVE)
        return self._set_out(stops, kind(self._localiser), frame)

    def _set_out(self, stops: Stops, frame: RoomFrame, frame_name: str) -> Handle:
        self._goal_frame = frame
        if not self.busy:
            self._localiser.look_again()
        handle = self._dispatcher.go(stops, frame_name, self._clock.latest)
        self._dispatcher.journey.itinerary.follow(self._goal_frame.pose)
        return handle

    # The building

    def name_place(self, name: str) -> None:
        """Give a name to where the robot is. Raise PlaceError if it does not know where that is."""
        anchor = self.landmark()
        if anchor is None or not self.located:
            raise PlaceError('the place cannot be named yet: the robot does not know where it is')
        self.building.set_place(name, anchor)

    def hint(self, pose: Pose) -> None:
        """Take a rough pose of the robot in the room frame, to choose among places that fit."""
        local = self._around.measured if self._around else None
        self._localiser.hint(Pose(*values.numbers('pose', pose, 3)), local, self._clock.latest)

    def way_length(self, place: complex) -> float:
        """Estimate the way (m) to a place in the room frame, by the ways that have been driven."""
        return self._localiser.way_length(place)

    # Settings

    def configure(self, parameters: Parameters) -> None:
        """Use these parameters from the next step on. Their goal and waypoints are not read."""
        self.parameters = parameters
        self._limited = within_limit(parameters, self._speed_limit)

    def limit_speed(self, speed: float | None) -> None:
        """Keep under a speed (m/s) whatever the parameters say, until None lifts the limit.

        Turning is slowed by the same share, as in Nav2.
        """
        if speed is None:
            self._speed_limit = math.inf
        else:
            self._speed_limit = values.number('speed', speed, 0, math.inf)
        self.configure(self.parameters)

    # What the scans cannot show

    def report_contact(self, bearing: float | None, reason: str, *, bump: bool = False) -> None:
        """Take a cliff or a bump at a bearing (rad) from the heading, or at none.

        A `bump` is remembered for this trip, since the thing may move. Anything else is taken for
        a cliff, whoever was driving, and stays until `forget`.
        """
        task = self._dispatcher.task
        if self._around is None or (bump and task is None):
            return
        pose = self._around.measured
        if task:
            task.touch(pose, reason)
        marks = contact_marks(pose, bearing, self.parameters.robot_radius)
        if bump:
            self._senses.store.mark(marks, Source.TOUCH)
        else:
            self._senses.mark(self._senses.cliffs, marks, self._clock.latest)

    def report_backup_limit(self) -> None:
        """Take the base's word that it will reverse no further."""
        if isinstance(task := self._dispatcher.task, Straight):
            task.meet_backup_limit()

    def set_map(self, grid: Grid | None) -> None:
        """Go round what this map shows, once it is placed. Its cells are not copied."""
        self._senses.map.set_grid(grid)

    def place_map(self, frame: Pose, *, held_in: str = 'odom') -> None:
        """Take the pose of the map's own frame, as `held_in` odom or room."""
        self._senses.map.place(frame, _is_odometry(held_in))

    def set_keep_out(self, grid: Grid | None) -> None:
        """Stay out of this mask's cells of 100, once it is placed, whatever the scans show."""
        self._senses.mask.set_grid(grid)

    def place_keep_out(self, frame: Pose, *, held_in: str = 'odom') -> None:
        self._senses.mask.place(frame, _is_odometry(held_in))

    def keep_out(self, centre: complex, radius: float, landmark: Anchor | None = None) -> None:
        """Treat a disc in the room frame as an obstacle, unseen, until `drop_kept_out`.

        It is fixed to the `landmark`, or else to the nearest keyframe.
        """
        anchor = landmark or self.building.keyframes.anchor_near(Pose(centre.real, centre.imag, 0))
        self._senses.fixtures.add(anchor, centre + radius * RIM)

    def drop_kept_out(self) -> None:
        """Drop the discs of `keep_out`. A mask stays."""
        self._senses.fixtures.drop()

    def forget(self, carried: bool = False, *, beyond: float | None = None,
               keep_cliffs: bool = False) -> None:
        """Drop what was seen or touched. This is an operator's call, so cliffs go too.

        A robot that was `carried` finds out where it is now. Of the cliffs it drops only those that
        the lift itself set off.

        With `beyond` (m), drop only the returns that are further off and out of sight.
        """
        if beyond is not None:
            self._forget_unseen(beyond, IN_SIGHT)
        elif carried:
            self._senses.report_carried()
            self._senses.cliffs.drop(since=self._clock.latest - LIFTING_TIME)
        else:
            self._senses.forget()
            if not keep_cliffs:
                self._senses.cliffs.drop()

    def _forget_unseen(self, radius: float, seconds: float) -> None:
        self._senses.forget_unseen(self._known().measured.position, radius, seconds)

    # Questions

    @property
    def status(self) -> Status:
        return self._dispatcher.status

    @property
    def busy(self) -> bool:
        """Whether an order is under way."""
        return self._dispatcher.task is not None

    @property
    def input_fault(self) -> str | None:
        """Why the scans or poses were not fit to drive on at the last step, if they were not."""
        return self._senses.fault(self._clock.latest, self.parameters)

    @property
    def pose(self) -> Pose | None:
        """Where the robot was at the last step, in the room frame; None before any odometry."""
        if self._around is None:
            return None
        return self._localiser.room_frame.inverse().compose(self._around.measured)

    @property
    def located(self) -> bool:
        """Whether the robot knows where it is in the room frame. If not, `pose` is a guess."""
        return self._localiser.fix() is Fix.LOCATED

    @property
    def uncertainty(self) -> float:
        """How far off (m) `pose` may be: two standard deviations, and infinite while lost."""
        return self._localiser.uncertainty()

    @property
    def movers(self) -> tuple[Mover, ...]:
        """Whatever moves or has moved, in the odometry frame."""
        if self._around is None:
            return ()
        local = self._localiser.odometry_frame.inverse()
        return tuple(mover._replace(position=local.place(mover.position),
                                    velocity=local.facing * mover.velocity)
                     for mover in self._around.movers if mover.sure or not mover.standing)

    def snapshot(self) -> Snapshot:
        senses, journey = self._senses, self._dispatcher.journey
        task = self._dispatcher.task or Task()
        room_frame = self._localiser.room_frame
        return Snapshot(
            goals=task.goals_in(room_frame),
            pose=self.pose,
            uncertainty=self.uncertainty,
            surroundings=self._around,
            intent=task.intent,
            recoveries=task.recoveries,
            delay=senses.link.delay or 0.0,
            warnings=senses.warnings + journey.warnings,
            room=self._localiser.odometry_frame.inverse().compose(room_frame),
            local=room_frame.inverse(),
            drift=self._localiser.drift,
            skipped=journey.itinerary.stops.skipped,
            losses=senses.losses,
            skew=senses.inputs.skew,
            ending=self._dispatcher.ending)

    def landmark(self) -> Anchor | None:
        """Return where the robot is, as a pose that stays true when a revisit corrects the room."""
        return self._localiser.anchor(self._around.measured) if self._around else None

    def plan(self, start: complex, goal: complex) -> Generator[None, None, Points | None]:
        """Work out a route in the room frame without driving it, a tick's share at each `next`."""
        values.numbers('start and goal', [start.real, start.imag, goal.real, goal.imag], 4)
        room = self._localiser.room_frame
        return _in_frame(room, preview.route(room.place(start), room.place(goal), self._known(),
                                             self.parameters))

    def smooth(self, path: Points) -> Generator[None, None, Points | None]:
        """Round off a path in the room frame, like `plan`; None if it runs through an obstacle."""
        room = self._localiser.room_frame
        path = room.place(preview.checked(np.asarray(path, complex)))
        return _in_frame(room, preview.smoothed(path, self._known(), self.parameters))

    def obstacle_grid(self, reach: float | None = None) -> Grid:
        """Draw the known obstacles in the room frame: all, or to `reach` (m) from the robot."""
        if reach is not None:
            reach = values.number('reach', reach, 0.1)
        return obstacle_grid(self._known(), self._localiser.room_frame,
                             self.parameters.hard_radius, reach)

    def _known(self) -> Surroundings:
        around = self._around or Surroundings(ORIGIN, ORIGIN)
        if around.map.grid is not None and not self.parameters.use_map:
            return around._replace(map=around.remembered)
        if around.map.grid is None and self._senses.recall:
            return around._replace(map=around.remembered)
        return around


def _in_frame(frame: Pose, steps: Generator[None, None, Points | None]
              ) -> Generator[None, None, Points | None]:
    """Pass on a job's steps, and return its path in a frame that is given in the local frame."""
    path = yield from steps
    return None if path is None else frame.inverse().place(path)


def _is_odometry(frame: str) -> bool:
    if frame not in ('odom', 'room'):
        raise values.refusal('frame', frame, 'odom or room')
    return frame == 'odom'
