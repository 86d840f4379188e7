"""The controller as a process, and the simulator node stepped in time with it over real DDS."""
import itertools
import json
import os
import signal
import subprocess
import sys
import time

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from geometry_msgs.msg import PoseStamped, Twist
from rcl_interfaces.srv import SetParameters
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter
from trips import ONE_DISC, ROOM, ROOT, box

from hybrid_nav_ros.navigator import Pose
from hybrid_nav_ros.node.messages import fill_placement
from hybrid_nav_ros.node.process import ros_context
from hybrid_nav_ros.node.qos import LATCHED
from hybrid_nav_ros.tools.simulator.node import SimulatorNode

CONTROLLER = [sys.executable, '-m', 'hybrid_nav_ros.node']
CLI = [sys.executable, '-m', 'hybrid_nav_ros.cli']
OPEN = {'start': [0, 0, 0], 'goal': [2, 0], 'polygons': [ROOM]}
FLAT = {'start': [0, 0, 0], 'goal': [2, 0], 'discs': [[2.6, -1.2, 0.2]], 'polygons': [
    [[-1.5, -2], [3.5, -2], [3.5, 0.2], [3, 0.2], [3, 2], [-0.9, 2], [-1.5, 1.4]],
    box(1.1, 0.4, 1.4, 2)]}  # with no symmetry, so that the robot can tell where it is
NUMBERS = itertools.count()
LATEST_ANSWER = 0.5  # s


def pose_message(x, y, yaw=0.0, frame='odom'):
    message = PoseStamped()
    message.header.frame_id = frame
    fill_placement(message.pose.position, message.pose.orientation, Pose(x, y, yaw))
    return message


class CommandLine:
    """A run of `hybrid-nav` in a rig's namespace."""

    def __init__(self, rig, words):
        self._rig = rig
        self._file = rig.folder / f'cli_{next(NUMBERS)}'
        with self._file.open('w') as stream:
            self.process = subprocess.Popen([*CLI, *words, '--namespace', rig.namespace], cwd=ROOT,
                                            stdout=stream, stderr=stream)
        rig._children.append(self.process)

    @property
    def output(self):
        return self._file.read_text('utf-8')

    def finish(self):
        """Step the simulation until the command ends, and return its exit status and output."""
        self._rig.until(lambda: self.process.poll() is not None, 300)
        return self.process.returncode, self.output


class Rig:
    def __init__(self, folder, *words, scenario=ONE_DISC, command=CONTROLLER, dock='none',
                 simulator=(), **parameters):
        self.folder, self._children = folder, []
        self.namespace = f'/rig_{os.getpid()}_{next(NUMBERS)}'
        self.names = names = ['--ros-args', '-r', f'__ns:={self.namespace}',
                 '-r', f'/clock:={self.namespace}/clock']
        (folder / 'trip.json').write_text(json.dumps(scenario))
        self._log = folder / 'log'
        for name, value in {'use_sim_time': True, **parameters}.items():
            words += ('-p', f'{name}:={value}')
        self.node = SimulatorNode(ros_context(names), parameter_overrides=[
            Parameter('scenario', value=str(folder / 'trip.json')), Parameter('speed', value=2.0),
            Parameter('dock', value=dock),
            *(Parameter(name, value=value) for name, value in dict(simulator).items())])
        self._command = [*command, *names, *words]
        self._launch()
        self.node.timer.cancel()
        self.simulation = self.node.simulation
        self._executor = SingleThreadedExecutor(context=self.node.context)
        self._executor.add_node(self.node)
        self.commands, self.status, self._answered = [], {}, False
        self.node.create_subscription(
            Twist, 'cmd_vel', lambda sent: self.commands.append((sent.linear.x, sent.angular.z)),
            50)
        self.node.create_subscription(
            DiagnosticStatus, 'hybrid_nav/status',
            lambda sent: self.status.update({each.key: each.value for each in sent.values}),
            LATCHED)

    def _launch(self):
        with self._log.open('w') as log:
            self.process = subprocess.Popen(self._command, cwd=ROOT, stdout=log, stderr=log)

    def stop_controller(self, by=signal.SIGINT):
        self.process.send_signal(by)
        assert self.process.wait(20) == (-by if by == signal.SIGKILL else 0), self.log
        self.settle()
        self.status.clear()

    def start_controller(self):
        self._launch()
        assert self.wait(lambda: self.status, 60), self.log

    def cli(self, *words):
        return CommandLine(self, words)

    def drive_to(self, goal):
        self.set(goal_frame='room', goal=goal)
        self.until(lambda: self.status['state'] != 'arrived', 5)
        self.until_state('arrived')

    @property
    def log(self):
        return self._log.read_text()

    @property
    def pose(self):
        return self.simulation.base.pose

    def wait(self, done, seconds=20.0):
        deadline = time.monotonic() + seconds
        while not done() and time.monotonic() < deadline:
            self._executor.spin_once(timeout_sec=0.005)
        return done()

    def step(self):
        """Advance one tick, and wait for the answer; a silent node is not waited for long.

        A node with a trip answers every tick, even to stand, however slow the machine is.
        """
        count, state = len(self.commands), self.status.get('state')
        patience = (LATEST_ANSWER if self._answered and state not in ('idle', 'arrived', 'failed')
                    else 0.2 if state == 'driving' else 0.02)
        self.node.step()
        self._answered = self.wait(lambda: len(self.commands) > count, patience)
        if self._answered:
            self.node.command(self.commands[-1])

    def run(self, seconds):
        for _ in range(round(seconds * 20)):
            self.step()

    def until(self, done, seconds=60):
        for _ in range(seconds * 20):
            if done():
                return
            self.step()
        raise AssertionError(f'still {self.status}\n{self.log}')

    def until_state(self, state):
        self.until(lambda: self.status.get('state') == state)

    def settle(self, seconds=0.3):
        self.wait(lambda: False, seconds)

    def start(self, command, *words):
        """Start another ROS program in the namespace, and return it and its log's file."""
        log = self.folder / f'child_{len(self._children)}'
        with log.open('w') as stream:
            self._children.append(subprocess.Popen([*command, *self.names, *words], cwd=ROOT,
                                                   stdout=stream, stderr=stream))
        return self._children[-1], log

    def diagnostics(self):
        """Return the keys of a fresh report from this rig's controller."""
        reports = self.listen(DiagnosticArray, '/diagnostics')
        self.until(lambda: any(self.namespace in each.status[0].name for each in reports))
        report = next(each.status[0] for each in reports if self.namespace in each.status[0].name)
        return {each.key: each.value for each in report.values}

    def until_reason(self, words):
        self.until(lambda: words in self.status['reason'])

    def publisher(self, kind, topic, qos=10):
        publisher = self.node.create_publisher(kind, topic, qos)
        assert self.wait(publisher.get_subscription_count)
        self.settle(0.2)  # the other side matches a little later
        return publisher

    def listen(self, kind, topic):
        heard = []
        self.node.create_subscription(kind, topic, heard.append, 10)
        return heard

    def call(self, kind, service, **fields):
        client = self.node.create_client(kind, service if '/' in service
                                         else f'hybrid_nav/{service}')
        assert client.wait_for_service(20)
        self.settle(0.1)
        reply = client.call_async(kind.Request(**fields))
        assert self.wait(reply.done)
        return reply.result()

    def set(self, **changes):
        return self.call(SetParameters, 'set_parameters', parameters=[
            Parameter(name, value=value).to_parameter_msg() for name, value in changes.items()
        ]).results

    def control(self, **changes):
        """Set parameters of the simulator."""
        return self.node.set_parameters([Parameter(name, value=value)
                                         for name, value in changes.items()])

    def doctor(self):
        self.node.timer.reset()
        with subprocess.Popen([*CLI, 'doctor', '--namespace', self.namespace],
                              stdout=subprocess.PIPE, text=True, cwd=ROOT) as doctor:
            assert self.wait(lambda: doctor.poll() is not None, 60)
            self.node.timer.cancel()
            return doctor.stdout.read()

    def close(self):
        self.process.send_signal(signal.SIGINT)
        try:
            self.process.wait(10)
        finally:
            for process in (self.process, *self._children):
                process.kill()
                process.wait()
            self._executor.shutdown()
            self.node.destroy_node()
            self.node.context.try_shutdown()
