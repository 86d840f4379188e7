"""One stack on one trip: launch it, tell it where it is, send the goal, and watch the truth."""
import json
import os
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from action_msgs.msg import GoalStatus
from ament_index_python.packages import get_package_share_directory
from geometry_msgs.msg import PoseWithCovarianceStamped
from nav2_msgs.action import NavigateToPose
from rclpy.action import ActionClient
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter
from rclpy.utilities import get_rmw_implementation_identifier

from benchmark.nav2.light import write_light_parameters
from benchmark.nav2.memory import megabytes
from benchmark.nav2.stacks import LIGHT_PARAMETERS, MAP, STACKS, Launched, is_mapped
from benchmark.nav2.trips import Trip, write_map
from hybrid_nav_ros.driving.wheels import STOP, Command
from hybrid_nav_ros.errors import HybridNavError
from hybrid_nav_ros.node.messages import fill_placement
from hybrid_nav_ros.node.process import ros_context
from hybrid_nav_ros.sim.base import RADIUS
from hybrid_nav_ros.sim.people import parse_people
from hybrid_nav_ros.tools.simulator.node import SimulatorNode

START_LIMIT = 40.0  # s from launch to moving: several times what any stack takes
TRIP_LIMIT = 120.0  # s: five times what a trip should take
RETRY = 0.2  # s between offers of the initial pose, and of the goal
ARRIVED = 0.5  # m truly left at most: twice the tolerance
# In Nav2's log when it is short of CPU. A late answer costs it a recovery, so the trip is unfair.
LATE_CYCLE, LATE_ANSWER = 'Control loop missed its desired rate', 'imed out while'


class CountingSimulator(SimulatorNode):
    commands = reversals = 0

    def command(self, command: Command) -> None:
        self.commands += 1
        self.reversals += command.v < 0
        super().command(command)


class Trial:
    def __init__(self, stack: str, trip: Trip, folder: Path) -> None:
        self._stack, self._trip, self._folder = stack, trip, folder
        scenario = folder / f'{trip.name}.scenario'
        scenario.write_text(json.dumps(trip.entries))
        self._node = CountingSimulator(ros_context([]), parameter_overrides=[
            Parameter('scenario', value=str(scenario)), Parameter('dock', value='none')])
        self._simulation = self._node.simulation
        self._executor = SingleThreadedExecutor(context=self._node.context)
        self._executor.add_node(self._node)
        self._client = ActionClient(self._node, NavigateToPose, 'navigate_to_pose')
        self._log = folder / f'{stack}.{trip.name}.log'
        self._recoveries = 0

    def run(self) -> dict[str, Any]:
        """Return the figures, or raise HybridNavError if the robot never moved."""
        if is_mapped(STACKS[self._stack]):
            write_map(self._simulation.scenario.world, self._folder / MAP)
        write_light_parameters(Path(get_package_share_directory('turtlebot4_navigation'), 'config'),
                               self._folder / LIGHT_PARAMETERS)
        self._release_people(at=2 * START_LIMIT)
        self._launched_at = time.monotonic()
        self._launched = Launched(STACKS[self._stack], self._folder, self._log)
        try:
            if mapped := is_mapped(STACKS[self._stack]):
                self._localise()
            result = self._send_goal('map' if mapped else 'room')
            self._await('moved', lambda: self._simulation.base.speeds != STOP)
            return self._watch(result)
        finally:
            self._launched.end()
            self._executor.shutdown()
            self._client.destroy()
            self._node.destroy_node()
            self._node.context.try_shutdown()

    def _release_people(self, at: float) -> None:
        """Have everyone stand until this time, so that each stack meets the same walks."""
        people = [{**person, 'track': [[-1, *person['track'][0][1:]],
                                       *([at + t, x, y] for t, x, y in person['track'])]}
                  for person in self._trip.entries.get('people', [])]
        self._simulation.scenario = replace(self._simulation.scenario, people=parse_people(people))

    def _await(self, what: str, done: Callable[[], Any]) -> None:
        while not done():
            if time.monotonic() - self._launched_at > START_LIMIT or not self._launched.running:
                raise HybridNavError(f'{self._stack} never {what}: see {self._log}')
            self._executor.spin_once()

    def _localise(self) -> None:
        node, kind, heard = self._node, PoseWithCovarianceStamped, []
        message = kind()
        message.header.frame_id, pose = 'map', message.pose.pose
        fill_placement(pose.position, pose.orientation, self._simulation.base.pose)
        publisher = node.create_publisher(kind, 'initialpose', 1)
        node.create_subscription(kind, 'amcl_pose', heard.append, 1)
        timer = node.create_timer(RETRY, lambda: publisher.publish(message))
        self._await('localised', lambda: heard)
        timer.cancel()

    def _send_goal(self, frame: str) -> Any:
        """Return a future of the result. Nav2 rejects goals until it is active."""
        goal = NavigateToPose.Goal()
        goal.pose.header.frame_id = frame
        fill_placement(goal.pose.pose.position, goal.pose.pose.orientation, self._trip.goal)
        self._await('served navigate_to_pose', self._client.server_is_ready)
        while True:
            again = time.monotonic() + RETRY
            answer = self._client.send_goal_async(goal, self._on_feedback)
            self._await('answered the goal', answer.done)
            if answer.result().accepted:
                return answer.result().get_result_async()
            self._await('took the goal', lambda again=again: time.monotonic() > again)

    def _on_feedback(self, message: Any) -> None:
        self._recoveries = message.feedback.number_of_recoveries

    def _watch(self, result: Any) -> dict[str, Any]:
        node, simulation, launched = self._node, self._simulation, self._launched
        began, left_at, start_cpu = time.monotonic(), simulation.time, launched.cpu_seconds()
        self._release_people(at=left_at)
        node.mode, node.commands = 'none', 0  # which records the path
        gaps = []  # m from the body to each person, at each step
        while not result.done() and simulation.time - left_at < TRIP_LIMIT:
            self._executor.spin_once()
            gaps += [person.nearest(simulation.base.pose.position, simulation.time)[0] - RADIUS
                     for person in simulation.scenario.people]
        real, cpu = time.monotonic() - began, launched.cpu_seconds() - start_cpu
        driven = simulation.result('arrived', '', 0.0)
        miss = abs(simulation.base.pose.position - self._trip.goal.position)
        succeeded = result.done() and result.result().status == GoalStatus.STATUS_SUCCEEDED
        log = self._log.read_text(errors='replace')
        return {
            'stack': self._stack, 'trip': self._trip.name, 'arrived': succeeded and miss < ARRIVED,
            'contact': simulation.contact, 'bumped': driven.bumped, 'crowded': driven.crowded,
            'clearance': min(map(simulation.world.distance, simulation.path)) - RADIUS,
            'to_people': min(gaps, default=None), 'miss': miss, 'time': driven.duration,
            'length': (driven.length + miss) / self._trip.shortest, 'recoveries': self._recoveries,
            'cpu': 100 * cpu / real, 'nodes': len(launched.nodes()),
            'memory': megabytes(each.pid for each in launched.nodes()),
            'middleware': get_rmw_implementation_identifier(),
            'start': began - self._launched_at, 'start_cpu': start_cpu,
            'command_rate': node.commands / real, 'reversals': node.reversals,
            'late_cycles': log.count(LATE_CYCLE), 'late_answers': log.count(LATE_ANSWER),
            'pace': driven.duration / real, 'load': os.getloadavg()[0],
            'path': driven.path.round(3).tolist()}
