"""The simulator node in this process, driven by the controller in another."""
import math
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from typing import IO, Any

from diagnostic_msgs.msg import DiagnosticStatus
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter

from hybrid_nav_ros.driving.wheels import STOP
from hybrid_nav_ros.errors import HybridNavError
from hybrid_nav_ros.node.process import ros_context
from hybrid_nav_ros.node.qos import LATCHED
from hybrid_nav_ros.settings.parameters import Parameters
from hybrid_nav_ros.sim.result import Claim, Result
from hybrid_nav_ros.sim.turtlebot import LONGEST_WAIT, TIME_LIMIT
from hybrid_nav_ros.tools.loopback import loopback_environment
from hybrid_nav_ros.tools.simulator.node import SimulatorNode

PROGRESS_PERIOD = 0.25  # s: as often as a line can be read
Progress = Callable[[float, dict[str, str]], None]


def run_demo(scenario: str, progress: Progress) -> Result:
    """Drive a scenario over DDS on loopback, reporting the time and the status as it goes."""
    os.environ.update(loopback_environment())
    namespace = ['--ros-args', '-r', f'__ns:=/demo_{os.getpid()}']
    node = SimulatorNode(ros_context(namespace),
                         parameter_overrides=[Parameter('scenario', value=scenario)])
    trip = node.simulation.scenario
    waypoints = ['-p', f'waypoints:={list(trip.waypoints)}'] if trip.waypoints else []
    with tempfile.TemporaryFile('w+') as log:
        controller = subprocess.Popen(
            [sys.executable, '-m', 'hybrid_nav_ros.node', *namespace, *waypoints,
             '-p', f'goal:={list(trip.goal)}', '-p', 'goal_frame:=room'],
            stdout=log, stderr=log)
        try:
            return _watch(node, controller, log, progress)
        finally:
            controller.terminate()
            controller.wait()
            node.destroy_node()
            node.context.try_shutdown()


def _watch(node: SimulatorNode, controller: 'subprocess.Popen[bytes]', log: IO[str],
           progress: Progress) -> Result:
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
    claim = Claim.of(complex(*simulation.scenario.goal), Parameters().goal_tolerance,
                     float(status['distance']), status['reason'])
    return simulation.result(status['state'], status['reason'], math.nan, claim)
