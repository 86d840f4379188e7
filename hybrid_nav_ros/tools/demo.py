"""The simulator node in this process, driven by the controller in another."""
import math
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping
from typing import IO, Any

from diagnostic_msgs.msg import DiagnosticStatus
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter

from hybrid_nav_ros.driving.goal import Goal, is_relative
from hybrid_nav_ros.driving.wheels import STOP
from hybrid_nav_ros.errors import HybridNavError
from hybrid_nav_ros.node.process import ros_context
from hybrid_nav_ros.node.qos import LATCHED
from hybrid_nav_ros.settings.parameters import Parameters
from hybrid_nav_ros.sim.result import Claim, Result
from hybrid_nav_ros.sim.turtlebot import LONGEST_WAIT, TIME_LIMIT, model_of
from hybrid_nav_ros.tools.launch_logic.plan import ros_arguments
from hybrid_nav_ros.tools.loopback import loopback_environment
from hybrid_nav_ros.tools.simulator.node import SimulatorNode

PROGRESS_PERIOD = 0.25  # s: as often as a line can be read
Progress = Callable[[float, dict[str, str]], None]


def run_demo(scenario: str, given: Mapping[str, Any], progress: Progress) -> Result:
    """Drive a scenario over DDS on loopback, reporting the time and the status as it goes.

    `given` are the controller's parameters. A goal among them replaces the scenario's.
    """
    parameters = Parameters(**given)
    relative = is_relative(parameters.goal_frame)
    os.environ.update(loopback_environment())
    namespace = ['--ros-args', '-r', f'__ns:=/demo_{os.getpid()}']
    node = SimulatorNode(ros_context(namespace), parameters, parameter_overrides=[
        Parameter('scenario', value=scenario), Parameter('model', value=model_of(parameters))])
    trip = node.simulation.scenario
    settings = dict(given)
    if not parameters.goal:
        settings.update(goal=trip.goal, waypoints=parameters.waypoints or trip.waypoints,
                        goal_frame='start' if relative else 'room')
    goal = Goal(*settings['goal'])
    if relative:
        goal = goal.seen_from(trip.start_pose)
    with tempfile.TemporaryFile('w+') as log:
        controller = subprocess.Popen(
            [sys.executable, '-m', 'hybrid_nav_ros.node', *namespace, *ros_arguments(settings)],
            stdout=log, stderr=log)
        try:
            status = _watch(node, controller, log, progress)
        finally:
            controller.terminate()
            controller.wait()
            node.destroy_node()
            node.context.try_shutdown()
        if parameters.trace:  # Of all that the controller logs, the user needs just these lines.
            log.seek(0)
            sys.stderr.writelines(f'\n{line}' for line in log if parameters.trace in line)
    claim = Claim.of(goal.position, parameters.goal_tolerance, float(status['distance']),
                     status['reason'])
    return node.simulation.result(status['state'], status['reason'], math.nan, claim)


def _watch(node: SimulatorNode, controller: 'subprocess.Popen[bytes]', log: IO[str],
           progress: Progress) -> dict[str, str]:
    """Run the simulator until the trip is over, and return the controller's last status."""
    status = {'state': 'waiting', 'mode': 'none', 'reason': 'starting', 'distance': 'nan'}

    def on_status(message: Any) -> None:
        status.update({entry.key: entry.value for entry in message.values})
        if status['state'] == 'driving' or node.mode:
            node.mode = status['mode']

    node.create_subscription(DiagnosticStatus, 'hybrid_nav/status', on_status, LATCHED)
    executor, simulation = SingleThreadedExecutor(context=node.context), node.simulation
    executor.add_node(node)
    active = shown = 0.0
    while not simulation.collided and simulation.time < min(active + LONGEST_WAIT, TIME_LIMIT):
        executor.spin_once()
        if controller.poll() is not None:
            log.seek(0)
            raise HybridNavError(f'the controller ended early:\n{log.read()}')
        if status['state'] != 'waiting':
            active = simulation.time
        if (status['state'] in ('arrived', 'failed') and simulation.base.speeds == STOP
                and simulation.others_ended):
            break
        if time.monotonic() - shown > PROGRESS_PERIOD:
            shown = time.monotonic()
            progress(simulation.time, status)
    executor.shutdown()
    return status
