"""The `hybrid_nav` node: each tick it feeds the Navigator, steps it once and publishes."""
import math
import time
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

from std_srvs.srv import Trigger

from hybrid_nav_ros.navigator import Navigator, Parameters, State, Status
from hybrid_nav_ros.node.arguments import Source, read_sources
from hybrid_nav_ros.node.display import Display
from hybrid_nav_ros.node.errands.errands import Errands
from hybrid_nav_ros.node.errands.hints import Hints
from hybrid_nav_ros.node.errands.keeper import Keeper
from hybrid_nav_ros.node.errands.plan import Plan
from hybrid_nav_ros.node.frames import HAS_TF, Frames
from hybrid_nav_ros.node.goals import Goals
from hybrid_nav_ros.node.home import Home
from hybrid_nav_ros.node.interlocks import Part, combined
from hybrid_nav_ros.node.maps import Maps
from hybrid_nav_ros.node.pacing import PacedNode
from hybrid_nav_ros.node.reporting import Reporter
from hybrid_nav_ros.node.rivals import Rivals
from hybrid_nav_ros.node.room import RoomFrame
from hybrid_nav_ros.node.ros_parameters import Settings
from hybrid_nav_ros.node.sensors import SensorInput
from hybrid_nav_ros.node.tracing import Tracing
from hybrid_nav_ros.node.velocity import VelocityOutput
from hybrid_nav_ros.settings.parameter_files import NODE_NAME

IDLE_PERIOD = 0.5  # s between steps at rest with no goal: as often as /diagnostics comes
SLOW_PERIOD = 0.25  # s between displays, looks at the maps, and an idle node's reading of scans
HOUSEKEEPING_PERIOD = 0.5  # s of real time, and so the period of /diagnostics
CLOCK_SILENCE = 2.0  # s of real time without a simulated tick: more than the slowest Gazebo's
RESULT_WAIT = 0.2  # s at the end, for the results of actions to go out
NO_CLOCK = 'use_sim_time is set but /clock stands still: is the simulation paused, or absent?'


class ControllerNode(PacedNode):
    def __init__(self, context: Any, sources: Sequence[Source] = ()) -> None:
        super().__init__(NODE_NAME, context)
        self._settings = Settings(self, read_sources(sources, self.get_fully_qualified_name()))
        parameters = self._settings.parameters
        self._keeper = keeper = Keeper(Path(parameters.building)) if parameters.building else None
        self._navigator = navigator = Navigator(parameters, keeper.building if keeper else None)
        self._frames = frames = Frames(self)
        self._room = RoomFrame(self, frames, navigator.building)
        self._room.choose_name(navigator.parameters.room_frame)
        self._reporter, self._rivals = Reporter(self, navigator), Rivals(self)
        self._goals = Goals(self, navigator, frames, self._settings, self._reporter)
        self._display, self._maps = Display(self, navigator), Maps(self, navigator, frames)
        if not HAS_TF:
            self.get_logger().info('no tf2: the LiDAR mount comes from the parameters, and goals '
                                   'and maps must be in the room, odometry or robot frame')
        hazards = self._optional('create3.hazards', 'undocking, bumps and cliffs are off')
        docking: Any = hazards and import_module('hybrid_nav_ros.node.create3.docking')
        self._hazards = hazards and hazards.Hazards(self, navigator)
        self._docking = docking and docking.Docking(self, navigator)
        self._home = Home(self, navigator, self._goals, self._docking)
        self._errands = Errands(self, navigator, self._goals, self._home, self._settings, keeper)
        self._settings.on_change = self._reconfigure
        self._plan = Plan(self, navigator.building)
        self._hints = Hints(self, navigator, frames) if keeper else None
        if keeper:
            self.get_logger().info(keeper.summary)
        self.create_service(Trigger, '~/forget', self._on_forget)
        self._sensors = sensors = SensorInput(self, navigator, frames)
        nav2 = self._optional('nav2.servers', "navigate_to_pose is off, like all of Nav2's calls")
        self._nav2 = nav2 and nav2.Nav2Calls(self, navigator, self._goals, frames,
                                             lambda: sensors.speed)
        if self._nav2:
            self._rivals.listen()
            self._offer_nav2(idle=True)
        self._output = VelocityOutput(self, navigator.parameters.cmd_vel_type)
        # This comes last, so that a start which fails leaves an older trace where it is.
        self._tracing = Tracing(self, navigator) if navigator.parameters.trace else None
        # Where several give a reason at once, the first is reported.
        parts = [self._rivals, self._hazards, self._output, self._goals, self._room, self._maps,
                 self._nav2, self._tracing, self._errands]
        self._interlocks: list[Part] = [part for part in parts if part]

        self._stepped_at = self._slow_at = self._kept_house_at = -math.inf
        self._ticked_at, self._was_busy = time.monotonic(), False
        self._reporter.report(Status(State.WAITING, 'starting') if self._goals.busy
                              else navigator.status)

    def spin_once(self, executor: Any) -> None:
        self.serve_calls(executor)
        period = 1 / self._navigator.parameters.control_rate
        due = self.wait_for_tick(period)
        with self.lock:
            if due:
                self._ticked_at = time.monotonic()
                self._tick(period)
            if time.monotonic() - self._kept_house_at > HOUSEKEEPING_PERIOD - period / 2:
                self._kept_house_at = time.monotonic()
                self._keep_house()

    def halt(self, executor: Any) -> None:
        """Make the last command a zero, and tell the clients of actions."""
        with self.lock:
            self._output.halt()
            if calls := self._busy or self._errands.busy:
                self._goals.cancel('the node is shutting down', State.FAILED)
                self._reporter.report(self._navigator.status)
                self._errands.interrupt(self._navigator.status)
                if self._nav2:
                    self._nav2.jobs.abort_all(self._navigator.status.reason)
                if self._docking:
                    self._docking.cancel()
        time.sleep(RESULT_WAIT if calls else 0)
        self.stop_serving(executor)
        self._close_files()

    def _close_files(self) -> None:
        if self._keeper:
            self._keeper.close()
            if self._keeper.problem:
                self.get_logger().error(self._keeper.problem)
        if self._tracing:
            self._tracing.close()
        self._plan.close()

    @property
    def _busy(self) -> bool:
        return self._goals.busy or self._home.busy or bool(self._nav2 and self._nav2.jobs.busy)

    def _tick(self, period: float) -> None:
        """Step while there is a use for it. Inputs wait in their inboxes, the newest kept."""
        self._sensors.read_odometry()
        slow = abs(self.now - self._slow_at) > SLOW_PERIOD - period / 2
        if slow:
            self._room.choose_name(self._navigator.parameters.room_frame)
        self._goals.read_topic()
        busy = self._busy
        if busy and (slow or not self._was_busy):
            self._maps.place()
        self._was_busy = busy
        if (busy or self._sensors.moving or self._output.zeros_left or self._display.watched
                or (slow and abs(self.now - self._stepped_at) > IDLE_PERIOD - period / 2)):
            self._stepped_at = self.now
            self._step(period)
        elif slow:
            self._sensors.deliver()
        if (slow or self._sensors.moving) and not self._rivals.veto:
            self._room.publish()
        if slow:
            self._slow_at = self.now
            self._display.publish(self._frames.odom)
            if name := self._room.name:
                self._plan.publish(name, self._frames.room_names[name].inverse())
            self._maps.receive()
        self._reporter.report(self._goals.status, period)

    def _step(self, period: float) -> None:
        navigator, goals, docking = self._navigator, self._goals, self._docking
        self._listen()
        has_plans = goals.busy or self._home.busy or self._errands.busy
        if has_plans and (veto := combined(self._interlocks).veto):
            goals.drop(veto)
        goals.before_step(period, docking.berth.pose if docking and not docking.docked else None)
        hold = combined(self._interlocks).hold
        if docking:  # It undocks only if nothing else holds the robot, so it is asked last.
            docking.before_step(period, goals.busy and not hold, self._hazards.wheels_enabled)
            hold = hold or docking.interlock.hold

        driving = navigator.busy
        # Movement that we did not ask for must not be taken for an answer to our commands.
        pushed = self._sensors.moving and not (driving or self._output.zeros_left)
        command = navigator.step(self.now, hold or ('someone else drives' if pushed else None))
        self._output.send(command, driving,
                          silent=bool(self._rivals.veto or (docking and docking.base_is_driving)))

        self._reporter.log_goal(self._frames.odom)
        snapshot = navigator.snapshot()
        self._frames.room = snapshot.room
        goals.after_step()
        self._home.after_step(overridden=self._output.yielded, hold=hold)
        self._errands.after_step()
        if self._nav2:
            self._nav2.jobs.advance()
        if self._tracing:
            self._tracing.record(self.now, command, goals.status)
        self._reporter.warn([*snapshot.warnings, *combined(self._interlocks).warnings],
                            snapshot.skew)

    def _listen(self) -> None:
        """Take what has come from the sensors, the base, and whoever else may want the wheels."""
        self._sensors.deliver()
        self._rivals.listen()
        self._output.listen(self._navigator.parameters.teleop_timeout)
        if self._hazards:
            self._hazards.before_step()
        sent_to_dock = self._docking and self._docking.listen(self._sensors.moving)
        if sent_to_dock and self._goals.under_way:
            self._goals.cancel('cancelled: the robot was sent to its dock')
        if self._hints:
            self._hints.listen()
        if self._nav2:
            self._nav2.before_step()

    def _keep_house(self) -> None:
        """Do what goes by real time, and must go on while a simulated clock stands still."""
        self.update_clock()
        silence = time.monotonic() - self._ticked_at
        if self.simulated and silence > CLOCK_SILENCE:
            self._reporter.report(Status(State.WAITING, NO_CLOCK))
            if self._nav2 and silence > self._navigator.parameters.search_timeout:
                self._nav2.jobs.abort_all(NO_CLOCK)
        self._output.choose_type(self._navigator.parameters.cmd_vel_type)
        self._rivals.call_out()
        self._maps.subscribe()
        if self._hazards:
            self._hazards.keep_house(self._sensors.base_is_heard)
            self._docking.keep_house()
        if self._nav2:
            self._offer_nav2(idle=not self._goals.busy)
        if self._keeper:
            self._keeper.advance()
        self._reporter.diagnose()

    def _offer_nav2(self, idle: bool) -> None:
        self._nav2.keep_house(self._navigator.parameters.nav2_calls and not self._rivals.veto, idle)

    def _reconfigure(self, old: Parameters, new: Parameters) -> None:
        self._errands.parameters_changed(old, new)
        self._goals.parameters_changed(old, new)
        self._navigator.configure(new)
        self._room.choose_name(new.room_frame)
        if new.cmd_vel_type != old.cmd_vel_type:
            self._output.choose_type(new.cmd_vel_type)

    def _on_forget(self, _: Any, response: Any) -> Any:
        self._navigator.forget()
        response.success = True
        response.message = 'forgot what was seen or touched, and the cliffs'
        return response

    def _optional(self, module: str, consequence: str) -> Any:
        try:
            return import_module(f'hybrid_nav_ros.node.{module}')
        except ImportError as error:
            self.get_logger().info(f'{error}: {consequence}')
            return None
