"""The launch files under the real `ros2 launch`, from a colcon build of this checkout."""
import json
import math
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest
import yaml

# Not `launch`: from the repository's root, that name finds our own folder.
pytest.importorskip('launch_ros', reason='needs launch_ros, from a sourced ROS 2')
pytest.importorskip('ros2launch', reason='needs the `ros2 launch` command')
packages = pytest.importorskip('ament_index_python.packages')
psutil = pytest.importorskip('psutil')

ROOT = Path(__file__).resolve().parents[2]
PATIENCE = 90  # s
SHORT_TRIP = 'start: [1, 1, 0]\ngoal: [2.6, 1]\ndiscs: [[1.8, 1.1, 0.1]]\n'
# As a launch prefix, this writes each process's command line down instead of running it.
# It then stays, as the process would, unless another waits for it to end.
RECORDER = """#!/bin/sh
printf '%s\\n' "$@" "DISPLAY=$DISPLAY" > "$0.$$" && mv "$0.$$" "$0.$$.words"
case "$*" in *spawner\\ joint_state_broadcaster*) ;; *) exec sleep 100 ;; esac
"""
OWN_FILE = """
from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription, LogInfo
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

def generate_launch_description():
    return LaunchDescription([{}])
"""

INSTALLED = packages.get_packages_with_prefixes()
needs_simulator = pytest.mark.skipif('turtlebot4_ignition_bringup' not in INSTALLED,
                                     reason='needs turtlebot4_ignition_bringup')


@pytest.fixture(scope='session')
def workspace(tmp_path_factory):
    """The environment of a shell that has sourced a fresh build."""
    if not shutil.which('colcon'):
        pytest.skip('needs colcon')
    folder = tmp_path_factory.mktemp('workspace')
    source = folder / 'src'
    for name in ('config', 'hybrid_nav_ros', 'launch', 'resource', 'worlds'):
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns('__pycache__'))
    for name in ('package.xml', 'setup.cfg', 'setup.py'):
        shutil.copy(ROOT / name, source)
    subprocess.run(['colcon', 'build'], cwd=folder, check=True, timeout=PATIENCE)
    environment = json.loads(subprocess.check_output(
        ['bash', '-c', '. install/local_setup.bash && "$@"', 'bash', sys.executable, '-c',
         'import json, os; print(json.dumps(dict(os.environ)))'], cwd=folder))
    return {**environment, 'ROS_LOG_DIR': str(folder / 'ros_log'), 'PYTHONUNBUFFERED': '1'}


class Command:
    """A `ros2` command in a process group of its own, as in a terminal."""

    def __init__(self, words, environment, log):
        self._log = log
        with log.open('w') as output:
            self.process = subprocess.Popen(
                ['ros2', *words], env=environment, cwd=log.parent, stdin=subprocess.DEVNULL,
                stdout=output, stderr=subprocess.STDOUT, start_new_session=True)

    @property
    def output(self):
        return self._log.read_text()

    def wait_until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            assert self.process.poll() is None and time.monotonic() < deadline, self.output
            time.sleep(0.1)

    def finish(self):
        return self.process.wait(PATIENCE)

    def press_ctrl_c(self):
        os.killpg(self.process.pid, signal.SIGINT)
        return self.finish()


@pytest.fixture
def ros2(workspace, tmp_path):
    logs = (tmp_path / f'{index}.log' for index in range(100))

    @contextmanager
    def start(*words, **variables):
        command = Command(words, {**workspace, **variables}, next(logs))
        try:
            yield command
        finally:
            with suppress(ProcessLookupError):
                os.killpg(command.process.pid, signal.SIGKILL)
            command.process.wait()
    return start


def assert_arrives(ros2, launch, namespace, goal):
    """Check the simulator's odometry, not just the controller's word; then end the launch."""
    launch.wait_until(lambda: re.search('(arrived|failed):', launch.output))
    with ros2('topic', 'echo', '--no-daemon', '--once', '--field', 'pose.pose.position',
              f'{namespace}/odom', 'nav_msgs/msg/Odometry') as echo:
        assert echo.finish() == 0, echo.output
    position = [float(re.search(rf'^{axis}: (\S+)', echo.output, re.MULTILINE)[1]) for axis in 'xy']
    assert math.dist(position, goal) < 0.1, launch.output
    assert launch.press_ctrl_c() == 0
    assert not re.search('Traceback|ERROR', launch.output), launch.output
    assert launch.output.count('finished cleanly') == launch.output.count('process started') > 0


def gazebo_lines(ros2, folder, *words, check=None, **variables):
    """Return the words of every process that gazebo.launch.py would start."""
    recorder = folder / 'recorder'
    recorder.write_text(RECORDER)
    recorder.chmod(0o755)

    def recorded():
        return [file.read_text().splitlines() for file in folder.glob('recorder.*.words')]

    def complete():
        lines = recorded()
        return (len(lines) == launch.output.count('process started')
                and any('diffdrive_controller' in line for line in lines)  # the last to start
                and any(line[0].endswith('/controller') for line in lines))

    with ros2('launch', 'hybrid_nav_ros', 'gazebo.launch.py', *words,
              f'launch-prefix:={recorder}', **variables) as launch:
        launch.wait_until(complete)
        if check:
            check(launch)
        return recorded()


def family(process):
    return psutil.Process(process.pid).children(recursive=True)


def assert_all_end(processes):
    def running(process):
        with suppress(psutil.NoSuchProcess):
            return process.status() != psutil.STATUS_ZOMBIE

    deadline = time.monotonic() + PATIENCE
    while any(map(running, processes)):
        assert time.monotonic() < deadline, processes
        time.sleep(0.05)


def only(lines, *words):
    found, = (line for line in lines if set(words) <= set(line))
    return found


def test_the_built_in_simulator_arrives_and_exits_cleanly(ros2):
    with ros2('launch', 'hybrid_nav_ros', 'sim.launch.py', 'speed:=2') as launch:
        assert_arrives(ros2, launch, '', (6.1, 3.6))
    assert float(re.search(r'least clearance: (\S+)', launch.output)[1]) > 0.05


def test_it_arrives_in_a_namespace_in_real_time(ros2, tmp_path):
    (tmp_path / 'it\'s a "trip": #1.yaml').write_text(SHORT_TRIP)
    with ros2('launch', 'hybrid_nav_ros', 'sim.launch.py', 'namespace:=/lab/tb4', 'model:=lite',
              'scenario:=it\'s a "trip": #1.yaml', 'gaol:=1,1') as launch:
        assert_arrives(ros2, launch, '/lab/tb4', (2.6, 1))
    assert len(re.findall(r"WARNING.*unknown argument 'gaol'.*'goal'", launch.output)) > 1


def test_the_robots_launch_file_drives_the_simulator_node(ros2, tmp_path):
    (tmp_path / 'trip.yaml').write_text(SHORT_TRIP)
    (tmp_path / 'mine.yaml').write_text(
        yaml.dump({'hybrid_nav': {'ros__parameters': {'goal': [9, 9], 'goal_frame': 'start'}}}))
    with (ros2('run', 'hybrid_nav_ros', 'simulator', '--ros-args', '-r', '__ns:=/tb4',
               '-p', 'scenario:=trip.yaml', '-p', 'speed:=2'),
          ros2('launch', 'hybrid_nav_ros', 'turtlebot4.launch.py', 'namespace:=tb4',
               'goal:=[1.5, 0]', 'params_file:=mine.yaml', 'use_sim_time:=True') as launch):
        assert_arrives(ros2, launch, '/tb4', (2.5, 1))


def test_a_bad_goal_is_refused_before_anything_starts(ros2):
    with ros2('launch', 'hybrid_nav_ros', 'sim.launch.py', 'goal:=2') as launch:
        assert launch.finish() != 0
    assert "goal = '2' is refused" in launch.output
    assert not re.search('process started|Traceback', launch.output)


def test_the_launch_ends_when_the_controller_does(ros2):
    with ros2('launch', 'hybrid_nav_ros', 'sim.launch.py', 'goal:=[]') as launch:
        launch.wait_until(lambda: 'idle:' in launch.output)
        os.kill(int(re.search(r'controller-\d+\]: process started with pid \[(\d+)',
                              launch.output)[1]), signal.SIGKILL)
        launch.finish()
    assert re.search(r'simulator-\d+\]: process has finished cleanly', launch.output)


@pytest.mark.parametrize('number', [signal.SIGTERM, signal.SIGKILL])
def test_a_killed_launch_stops_the_robot_and_leaves_no_orphan(ros2, number):
    def speeds():
        return [float(word) for word in re.findall(r'^(\d\S*)\n---', echo.output, re.MULTILINE)]

    with (ros2('topic', 'echo', '--no-daemon', '--field', 'linear.x', '/killed/cmd_vel',
               'geometry_msgs/msg/Twist') as echo,
          ros2('launch', 'hybrid_nav_ros', 'sim.launch.py', 'namespace:=killed',
               'max_linear_speed:=0.1') as launch):
        launch.wait_until(lambda: sum(speed > 0.08 for speed in speeds()) > 10)
        children = family(launch.process)
        launch.process.send_signal(number)
        assert_all_end(children)
        echo.wait_until(lambda: speeds()[-1] == 0)
    assert len(children) == 2 and max(speeds()) <= 0.1


@pytest.mark.parametrize('words', [('launch', 'mine.launch.py'),
                                   ('run', 'hybrid_nav_ros', 'controller')])
def test_the_node_ends_with_any_ros2_command_that_started_it(ros2, tmp_path, words):
    (tmp_path / 'mine.launch.py').write_text(OWN_FILE.format(
        "Node(package='hybrid_nav_ros', executable='controller', output='screen')"))
    with ros2(*words) as command:
        command.wait_until(lambda: 'idle:' in command.output)
        node, = family(command.process)
        command.process.kill()
        assert_all_end([node])


def test_a_file_that_includes_ours_passes_parameters_and_keeps_its_defaults(ros2, tmp_path):
    (tmp_path / 'mine.launch.py').write_text(OWN_FILE.format(f"""
        IncludeLaunchDescription(
            PythonLaunchDescriptionSource({str(ROOT / 'launch/turtlebot4.launch.py')!r}),
            launch_arguments=[('max_linear_speed', '0.46')]),
        DeclareLaunchArgument('controller', default_value='dwb'),
        LogInfo(msg=['mine is ', LaunchConfiguration('controller')])"""))
    with ros2('launch', 'mine.launch.py', 'theirs:=1') as launch:
        launch.wait_until(lambda: 'idle:' in launch.output)
    assert 'max_linear_speed = 0.46 is held to 0.306' in launch.output
    assert 'mine is dwb' in launch.output and 'theirs' not in launch.output


def test_the_arguments_of_a_file_that_includes_ours_set_no_parameter(ros2, tmp_path):
    (tmp_path / 'mine.launch.py').write_text(OWN_FILE.format(f"""
        DeclareLaunchArgument('max_linear_speed', default_value='0.46'),
        IncludeLaunchDescription(
            PythonLaunchDescriptionSource({str(ROOT / 'launch/turtlebot4.launch.py')!r})),
        LogInfo(msg=['mine is ', LaunchConfiguration('controller')])"""))
    with ros2('launch', 'mine.launch.py', 'controller:=dwb', 'namespace:=shared') as launch:
        launch.wait_until(lambda: 'idle:' in launch.output)
    assert re.search('WARNING.*controller:=dwb belongs to another launch file', launch.output)
    assert 'mine is dwb' in launch.output and 'is held to' not in launch.output
    assert '[shared.hybrid_nav]' in launch.output


@pytest.mark.parametrize('shared', [False, True])
def test_no_argument_of_one_include_reaches_another(ros2, tmp_path, shared):
    source = f"PythonLaunchDescriptionSource({str(ROOT / 'launch/turtlebot4.launch.py')!r})"
    (tmp_path / 'mine.launch.py').write_text(OWN_FILE.format(f"""
        IncludeLaunchDescription(source := {source}, launch_arguments=[
            ('namespace', 'one'), ('goal', '1,0'), ('max_linear_speed', '0.46'),
            ('params_file', 'paper')]),
        IncludeLaunchDescription({'source' if shared else source}),
        DeclareLaunchArgument('params_file', default_value='nav2.yaml'),
        LogInfo(msg=['mine is ', LaunchConfiguration('params_file')])"""))
    with ros2('launch', 'mine.launch.py', 'namespace:=two') as launch:
        launch.wait_until(lambda: '[two.hybrid_nav]: idle' in launch.output
                          and '[one.hybrid_nav]: waiting' in launch.output)
        lines = [child.cmdline() for child in family(launch.process)]
    assert not re.search('goal|0.46|paper', ' '.join(only(lines, '__ns:=/two')[2:]))
    assert 'mine is nav2.yaml' in launch.output and 'another launch file' not in launch.output


def test_the_command_can_go_to_another_topic(ros2):
    with (ros2('launch', 'hybrid_nav_ros', 'sim.launch.py', 'namespace:=mux', 'seed:=3',
               'dock:=none', 'cmd_vel_topic:=cmd_vel_nav') as launch,
          ros2('topic', 'echo', '--no-daemon', '--field', 'linear.x', '/mux/cmd_vel_nav',
               'geometry_msgs/msg/Twist') as echo):
        launch.wait_until(lambda: re.search(r'^0\.[1-3]', echo.output, re.MULTILINE))
        launch.wait_until(lambda: 'blocked:' in launch.output)  # nothing passes it on


def test_show_args_lists_the_parameters(ros2):
    with ros2('launch', 'hybrid_nav_ros', 'turtlebot4.launch.py', '--show-args') as launch:
        assert launch.finish() == 0
    assert "'max_linear_speed'" in launch.output


def test_ros2_param_loads_each_shipped_file_and_takes_the_launch_spelling(ros2, tmp_path):
    def param(verb, *words):
        for seconds in ('0.5', '1', '2', '5', '10'):  # each try must discover the node afresh
            with ros2('param', verb, '--no-daemon', '--spin-time', seconds, '/tb4/hybrid_nav',
                      *words) as command:
                if command.finish() == 0:
                    return command.output
        raise AssertionError(command.output)

    with ros2('launch', 'hybrid_nav_ros', 'turtlebot4.launch.py', 'namespace:=tb4') as launch:
        launch.wait_until(lambda: 'idle:' in launch.output)
        for file in sorted((ROOT / 'config').glob('*.yaml')):
            section, = yaml.safe_load(file.read_text('utf-8')).values()
            # The middleware may add notices of its own.
            assert re.findall('Set parameter .*', param('load', str(file))) == [
                f'Set parameter {name} successful' for name in section['ros__parameters']]
        assert re.search('Set parameter successful: .* max_wheel_speed',
                         param('set', 'max_linear_speed', '0.46'))
        param('set', 'goal', '2,1')
        dump = ''.join(param('dump').partition('/tb4/hybrid_nav:')[1:])
        dumped = yaml.safe_load(dump)['/tb4/hybrid_nav']['ros__parameters']
        (tmp_path / 'dump.yaml').write_text(dump)
        assert 'failed' not in param('load', str(tmp_path / 'dump.yaml'))
    assert (dumped['goal'], dumped['lidar_x']) == ([2, 1], 0.0039)


def test_a_missing_simulator_is_named(ros2, workspace):
    ours = workspace['AMENT_PREFIX_PATH'].split(os.pathsep)[0]
    with ros2('launch', 'hybrid_nav_ros', 'gazebo.launch.py', AMENT_PREFIX_PATH=ours) as launch:
        assert launch.finish() != 0
    assert re.search('apt install .*turtlebot4-simulator', launch.output)


@needs_simulator
def test_gazebo_runs_our_world_and_bridges_its_scan(ros2, tmp_path):
    lines = gazebo_lines(ros2, tmp_path)
    gazebo = only(lines, 'gazebo', '-r')
    world = Path(gazebo[gazebo.index('-r') + 1])
    assert world.read_text() == (ROOT / 'worlds/paper_arena.sdf').read_text()
    assert gazebo[gazebo.index('--gui-config') + 1].endswith('gui/standard/gui.config')
    assert ('/world/paper_arena/model/turtlebot4/link/rplidar_link/sensor/rplidar/scan:=scan'
            in only(lines, '__node:=lidar_bridge'))
    assert only(lines, '__node:=clock_bridge')[1].startswith('/clock@')
    assert {word.split('/')[2] for line in lines for word in line
            if word.startswith('/world/')} == {'paper_arena'}

    robot, dock = (only(lines, '-name', name) for name in ('turtlebot4', 'standard_dock'))
    assert [float(robot[robot.index(flag) + 1]) for flag in ('-x', '-y', '-Y')] == pytest.approx(
        [-0.4, 0, math.pi])
    assert float(dock[dock.index('-x') + 1]) == pytest.approx(-0.557)
    assert only(lines, 'goal:=[-6.5, -3.6]', 'goal_frame:="room"',
                'use_sim_time:=true')[0].endswith('/controller')


@needs_simulator
@pytest.mark.skipif('rviz2' not in INSTALLED, reason='needs rviz2')
def test_gazebo_takes_a_path_as_text_and_sees_no_other_argument(ros2, tmp_path):
    world = tmp_path / "it's a $(touch oops); room.sdf"
    world.write_text('<sdf version="1.8"><world name="inner"/></sdf>')
    lines = gazebo_lines(
        ros2, tmp_path, f'world:={world.name}', 'namespace:=/tb4', 'model:=lite', 'spawn:=1,2',
        'rviz:=True', 'slam:=true', 'z:=5', 'gz_args:=other.sdf')
    assert only(lines, 'gazebo', '-r', str(world)) and not (tmp_path / 'oops').exists()
    assert ('/world/inner/model/tb4/turtlebot4/link/rplidar_link/sensor/rplidar/scan:=scan'
            in only(lines, '__node:=lidar_bridge', '__ns:=/tb4'))
    assert only(lines, '-name', 'tb4/turtlebot4', '1.0', '2.0', '-0.0025')
    assert only(lines, 'diffdrive_controller', '__ns:=/tb4')  # started late, outside our group
    programs = [Path(line[0]).name for line in lines]
    assert not any('slam' in name or 'hmi' in name for name in programs)
    for name in ('controller', 'rviz2'):
        line, = (line for line, program in zip(lines, programs) if program == name)
        assert {'__ns:=/tb4', '/tf:=tf', '/tf_static:=tf_static', 'use_sim_time:=true'} <= set(line)


@needs_simulator
@pytest.mark.skipif(not shutil.which('Xvfb'), reason='needs Xvfb')
def test_headless_gazebo_gets_a_display_that_ends_with_the_launch(ros2, tmp_path):
    def check(launch):
        server, = (child for child in family(launch.process) if child.name() == 'Xvfb')
        launch.process.kill()
        assert_all_end([server])

    lines = gazebo_lines(ros2, tmp_path, 'headless:=true', check=check, DISPLAY='')
    assert re.fullmatch(r'DISPLAY=:\d+', only(lines, 'gazebo', '-s', '-r')[-1])


@needs_simulator
def test_gazebo_runs_a_stock_world(ros2, tmp_path):
    lines = gazebo_lines(ros2, tmp_path, 'world:=maze')
    stock = Path(packages.get_package_share_directory('turtlebot4_ignition_bringup'))
    assert only(lines, 'gazebo', '-r', str(stock / 'worlds/maze.sdf'))
    assert only(lines, '__node:=lidar_bridge')[1].startswith('/world/maze/')
