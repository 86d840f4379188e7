"""A Navigator on a simulated robot, and the operator who gives it its goal."""
import time

import numpy as np

from hybrid_nav_ros.driving.goal import goals_of, is_relative
from hybrid_nav_ros.driving.wheels import STOP
from hybrid_nav_ros.navigator import Command, Goal, Navigator, Odometry, Scan
from hybrid_nav_ros.sim.link import STEP
from hybrid_nav_ros.sim.result import Claim
from hybrid_nav_ros.sim.robot import Robot

LONGEST_WAIT = 60.0  # s, for an input that never comes
SLOW_SPEED = 0.15  # m/s, set by the `slow_down` event
GOAL_JITTER = 0.005  # m, the standard deviation of a goal sent again, as from a tracker
NO_GOAL = {'goal': (), 'waypoints': (), 'goal_frame': 'odom'}  # leaves the goal to the scenario


class Driver:
    def __init__(self, robot: Robot, navigator: Navigator) -> None:
        self.robot, self.navigator = robot, navigator
        self.command: Command = STOP
        self.inputs: tuple[Odometry | None, Scan | None] = (None, None)  # of the last step
        self.cpu_time = 0.0  # s, that the navigator took in the last step
        self._total_cpu_time = self._last_active = 0.0
        self._random = np.random.default_rng((*robot.seed, 1))
        self._goal = self._placed_goal().position  # the last that was driven to

    @property
    def ended(self) -> bool:
        """Whether the trip is over and the robot at rest, or it has waited too long."""
        robot, quirks = self.robot, self.robot.scenario.quirks
        walking = quirks.goal_velocity[2] and quirks.goal_velocity[2] + quirks.resend_goal
        given = robot.time > quirks.goal_topic + walking + 2 * STEP
        return (robot.time > self._last_active + LONGEST_WAIT
                or (given and robot.base.speeds == STOP and not self.navigator.busy))

    @property
    def ending(self) -> tuple[str, str, float, Claim]:
        """The navigator's state, its reason, its mean CPU time a step (ms), and its claim."""
        navigator, status = self.navigator, self.navigator.status
        ending = navigator.snapshot().ending
        claim = Claim.of(self._goal, navigator.parameters.goal_tolerance, status.distance or 0,
                         status.reason, in_doubt=ending is not None and ending.in_doubt)
        return (status.state.value, status.reason,
                1e3 * self._total_cpu_time / len(self.robot.path), claim)

    def drive(self) -> None:
        """Give the navigator this step's messages, and the base its command."""
        robot, navigator, now = self.robot, self.navigator, self.robot.time
        self._operate()
        odometry, scan = self.inputs = robot.odometry(), robot.scan()
        began = time.thread_time()
        for pose in (*robot.earlier_poses, odometry):
            if pose is not None:
                navigator.add_odometry(pose, now)
        for sweep in (*robot.earlier_scans, scan):
            if sweep is not None:
                navigator.add_scan(sweep, now)
        self.command = navigator.step(now)
        self.cpu_time = time.thread_time() - began
        self._total_cpu_time += self.cpu_time
        if navigator.status.state != 'waiting':
            self._last_active = now
            if goals := navigator.snapshot().goals:  # the caller may have given others
                self._goal = goals[-1].position
        robot.base.command(self.command)

    def _operate(self) -> None:
        """Do what the scenario has the operator do now."""
        robot, navigator = self.robot, self.navigator
        quirks, parameters = robot.scenario.quirks, navigator.parameters
        first = max(quirks.goal_topic, 0)
        steps = round((robot.time - first) / STEP)
        if robot.is_now(first):
            navigator.set_goals(self._goals(), is_relative(parameters.goal_frame),
                                frame=self._frame)
        elif (quirks.resend_goal and robot.time > first
              and steps % max(round(quirks.resend_goal / STEP), 1) == 0):
            navigator.set_goals([self._goal_after(robot.time - first)], frame=self._frame)
        if robot.is_now(quirks.slow_down):
            navigator.configure(parameters.updated({'max_linear_speed': SLOW_SPEED}))
        if robot.is_now(quirks.interrupt):
            navigator.cancel()

    @property
    def _frame(self) -> str:
        """A scenario's goal is in the room; one among the parameters may be fixed in odom."""
        parameters = self.navigator.parameters
        return 'odom' if parameters.goal and parameters.goal_frame == 'odom' else 'room'

    def _goals(self) -> list[Goal]:
        parameters, scenario = self.navigator.parameters, self.robot.scenario
        if parameters.goal:
            return goals_of(parameters.waypoints, parameters.goal)
        return goals_of(parameters.waypoints or scenario.waypoints, scenario.goal)

    def _placed_goal(self) -> Goal:
        """Return the last goal in the scenario's coordinates."""
        goal, relative = self._goals()[-1], is_relative(self.navigator.parameters.goal_frame)
        return goal.seen_from(self.robot.scenario.start_pose) if relative else goal

    def _goal_after(self, elapsed: float) -> Goal:
        """Return the last goal as it is sent again."""
        scenario, goal = self.robot.scenario, self._placed_goal()
        vx, vy, duration = scenario.quirks.goal_velocity
        place = (goal.position + complex(vx, vy) * min(elapsed, duration)
                 + complex(*self._random.normal(0, GOAL_JITTER, 2)))
        return Goal(place.real, place.imag, goal.yaw)
