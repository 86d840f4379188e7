"""The node's life as a process, and what it says of its settings."""
import os
import signal
import subprocess
import sys

import pytest

pytest.importorskip('rclpy', reason='needs ROS 2, or the ros extra')

from rclpy.node import Node
from rig import CONTROLLER
from trips import ROOT

from hybrid_nav_ros.node.process import ros_context
from hybrid_nav_ros.settings.parameter_files import read_parameter_file


def test_a_hangup_ends_it_with_a_zero(start_rig):
    rig = start_rig(goal=[3, 0], command=['env', '--default-signal=HUP', *CONTROLLER])
    rig.until(lambda: rig.pose.x > 0.05)
    rig.process.send_signal(signal.SIGHUP)
    assert rig.process.wait(20) == 0
    assert rig.wait(lambda: rig.commands[-1] == (0, 0))


def test_under_nohup_it_outlives_its_shell_and_a_hangup(start_rig, tmp_path):
    rig = start_rig(goal=[3, 0], command=[
        'sh', '-c', 'nohup "$@" & echo $! > "$0"; wait', str(tmp_path / 'pid'), *CONTROLLER])
    node = int((tmp_path / 'pid').read_text())
    try:
        rig.process.kill()
        rig.process.wait()
        os.kill(node, signal.SIGHUP)
        rig.until(lambda: rig.pose.x > 0.4)
        assert rig.commands[-1][0] > 0
    finally:
        os.kill(node, signal.SIGTERM)


def test_an_overruled_value_is_told_at_start_and_to_whoever_sets_it(start_rig):
    rig = start_rig(hard_margin=0.2)
    assert 'hard_margin = 0.2 is held to 0.13 by safety_margin' in rig.log
    fast, goal = rig.set(max_linear_speed=0.46, goal='0.3,0')
    assert fast.successful and 'held to 0.306 by max_wheel_speed' in fast.reason
    assert (goal.successful, goal.reason, rig.log.count('is held to')) == (True, '', 2)
    rig.until_state('arrived')
    assert abs(rig.pose.position - 0.3) < 0.06


@pytest.mark.parametrize('namespace', ['/', '/a', '/a/b'])
def test_wildcards_match_as_in_ros(tmp_path, namespace):
    sections = ['/**', '/*', '/*/*', '/**/*', '/a/*', '/a/**', '/b/**', '/**/b/*', '/*/hybrid_nav',
                '/**/hybrid_nav', '/a/**/hybrid_nav', '/**/other', '/a/*/*', 'a/**']
    file = tmp_path / 'all.yaml'
    # rclpy's own parameters pass through our reader unchecked, so they can mark each section.
    file.write_text(''.join(f'{section}:\n  ros__parameters:\n    qos_overrides.s{index}: 1\n'
                            for index, section in enumerate(sections)))
    context = ros_context(['--ros-args', '--params-file', str(file)])
    node = Node('hybrid_nav', namespace=namespace, context=context,
                automatically_declare_parameters_from_overrides=True)
    try:
        assert set(read_parameter_file(file, node.get_fully_qualified_name())) == {
            f'qos_overrides.{name}' for name in node.get_parameters_by_prefix('qos_overrides')}
    finally:
        node.destroy_node()
        context.try_shutdown()


THREADS_AT_EXIT = """
import os, signal, sys
from importlib import import_module
from hybrid_nav_ros.node import process

def run_briefly(build):
    def build_and_stop():
        node = build()
        signal.raise_signal(signal.SIGINT)
        return node
    return run_node(build_and_stop)

# Some threads last as long as the process. A bare node starts those.
context = process.ros_context([])
import_module('rclpy.node').Node('bare', context=context).destroy_node()
context.try_shutdown()
before = len(os.listdir('/proc/self/task'))
run_node, process.run_node = process.run_node, run_briefly
import_module(sys.argv.pop(1)).main()
print(len(os.listdir('/proc/self/task')) - before)
"""


@pytest.mark.parametrize('module', ['node.main', 'tools.simulator.main'])
def test_the_middleware_s_threads_end_with_the_node(module):
    done = subprocess.run([sys.executable, '-c', THREADS_AT_EXIT, f'hybrid_nav_ros.{module}'],
                          capture_output=True, text=True, cwd=ROOT, timeout=60)
    assert (done.returncode, done.stdout.split()[-1:]) == (0, ['0']), done.stderr
