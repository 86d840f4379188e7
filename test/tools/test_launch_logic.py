"""The launch files' logic, without ROS."""
import math
import re
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from hybrid_nav_ros.errors import HybridNavError
from hybrid_nav_ros.node.arguments import read_sources, split_arguments
from hybrid_nav_ros.settings.parameter_files import ours
from hybrid_nav_ros.settings.parameters import SPECS, Parameters
from hybrid_nav_ros.sim.lidar import MOUNTS
from hybrid_nav_ros.sim.scenario import load_scenario
from hybrid_nav_ros.tools.launch_logic import arguments
from hybrid_nav_ros.tools.launch_logic.built_in import plan_built_in
from hybrid_nav_ros.tools.launch_logic.gazebo import FORTRESS, GAZEBO_FILES, HARMONIC, plan_gazebo
from hybrid_nav_ros.tools.launch_logic.plan import Host
from hybrid_nav_ros.tools.launch_logic.processes import start_virtual_display
from hybrid_nav_ros.tools.launch_logic.robot import plan_robot

ROOT = Path(__file__).resolve().parents[2]
PLANS = [plan_robot, plan_built_in, plan_gazebo]


def machine(folder, *packages, distro='humble'):
    """Return a host whose packages are empty folders, but for the files that a plan looks for."""
    for package in set(packages) & set(GAZEBO_FILES):
        for name in (f'launch/{GAZEBO_FILES[package]}', 'launch/turtlebot4_spawn.launch.py',
                     'worlds/maze.sdf'):
            (folder / package / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / package / name).touch()
        (folder / package / 'worlds/maze.sdf').write_text('<sdf><world name="maze"/></sdf>')
    return Host({package: folder / package for package in packages}.get, distro, folder)


@pytest.fixture
def host(tmp_path):
    return machine(tmp_path, FORTRESS, 'rviz2')


@pytest.fixture
def params_file(tmp_path):
    def write(**settings):
        path = tmp_path / 'my params.yaml'
        path.write_text(yaml.dump({'hybrid_nav': {'ros__parameters': settings}}))
        return str(path)
    return write


def process(plan, executable):
    found, = (each for each in plan.processes if each.executable == executable)
    return found


def received(plan):
    """Return the parameters as the controller reads them from its command line."""
    node = process(plan, 'controller')
    settings = read_sources(split_arguments(node.arguments)[1], f'/{node.namespace}/hybrid_nav')
    return {**vars(Parameters().updated(ours(settings))),
            'use_sim_time': settings.get('use_sim_time', False)}


def spawn_of(plan):
    return [float(plan.includes[1].arguments[name]) for name in ('x', 'y', 'yaw')]


def test_plans_import_without_ros():
    code = ('import sys; sys.modules.update(dict.fromkeys(["launch", "launch_ros", "rclpy"])); '
            'from hybrid_nav_ros.tools.launch_logic import built_in, gazebo, robot')
    assert subprocess.run([sys.executable, '-c', code], cwd=ROOT).returncode == 0


def test_the_robot_starts_idle_with_the_defaults(host):
    plan = plan_robot({}, host)
    assert [each.executable for each in plan.processes] == ['controller']
    assert received(plan) == {**vars(Parameters()), 'use_sim_time': False}


@pytest.mark.parametrize('text', ['[2, 1.5]', '2,1.5', '(2,1.5)', ' 2 1.5 ', '[ +2.0 , 15e-1 ]'])
def test_a_goal_may_be_written_in_several_ways(host, text):
    assert received(plan_robot({'goal': text}, host))['goal'] == (2.0, 1.5)


@pytest.mark.parametrize('make_plan', PLANS)
@pytest.mark.parametrize('name, text', [
    *(('goal', text) for text in ('2', '1,2,3,4', '[1, 2', '1,,2', 'a,b', 'nan,1', '1e99,0',
                                  '2,5 1', '[[1, 2]]')),
    ('model', 'tiny'), ('rviz', 'maybe'), ('params_file', 'papr'), ('cmd_vel_topic', 'a b'),
    ('max_linear_speed', '0,1'), ('detours', 'maybe'), ('waypoints', '1,2,3'),
    ('controller', 'Absent'), ('law_file', 'absent.py'), ('trace', 'absent/run.csv'),
    *(('namespace', text) for text in ('4bot', 'a b', 'a//b', 'a/', 'a__b', 'tb-4', 'a;b'))])
def test_a_bad_argument_is_refused_by_name(host, make_plan, name, text):
    with pytest.raises(HybridNavError, match=name):
        make_plan({name: text}, host)


@pytest.mark.parametrize('make_plan', PLANS)
def test_empty_arguments_leave_the_parameter_file_alone(host, params_file, make_plan):
    file = params_file(goal=[1, 2.5], goal_frame='start', gamma=2, lidar_x=0.1)
    got = received(make_plan({'params_file': file, 'goal': '', 'goal_frame': ' '}, host))
    assert (got['goal'], got['goal_frame'], got['gamma'], got['lidar_x']) == (
        (1.0, 2.5), 'start', 2.0, 0.1)


@pytest.mark.parametrize('make_plan', PLANS)
def test_arguments_win_over_the_parameter_file(host, params_file, make_plan):
    given = {'params_file': params_file(goal=[1, 2], goal_frame='start'), 'namespace': '/a/b1'}
    plan = make_plan({**given, 'goal': '3,4,1', 'goal_frame': 'on'}, host)
    assert (received(plan)['goal'], received(plan)['goal_frame']) == ((3, 4, 1), 'on')
    assert {each.namespace for each in plan.processes} == {'a/b1'}
    assert received(make_plan({**given, 'goal': '[]'}, host))['goal'] == ()


@pytest.mark.parametrize('make_plan', PLANS)
@pytest.mark.parametrize('file', ['', 'paper', str(ROOT / 'config/turtlebot4.yaml')])
def test_no_file_undoes_the_lite(host, make_plan, file):
    got = received(make_plan({'model': 'lite', 'params_file': file}, host))
    assert got['lidar_x'] == MOUNTS['lite'].x
    assert got['detours'] == (file != 'paper')


@pytest.mark.parametrize('make_plan', PLANS)
def test_any_parameter_is_an_argument(host, params_file, tmp_path, make_plan):
    wanted = {name: spec.limits[0] if spec.limits else spec.choices[-1] if spec.choices
              else not spec.default for name, spec in SPECS.items()}
    wanted.update(goal=(1, 2), waypoints=(3, 4, 5, 6), goal_frame='start', room_frame='map')
    (tmp_path / 'laws.py').write_text('class Mine:\n    def velocity(self, *_): pass\n')
    wanted.update(controller='Mine', law_file=str(tmp_path / 'laws.py'),
                  trace=str(tmp_path / 'run.csv'), building=str(tmp_path), place='desk')
    given = {name: str(value) for name, value in wanted.items()}
    got = received(make_plan({**given, 'params_file': params_file(gamma=2), 'model': 'lite'}, host))
    assert ours(got) == wanted
    assert not arguments.stray_notes(arguments.ROBOT, wanted)


def test_no_argument_hides_a_parameter():
    own = {name for name, _, _ in arguments.BUILT_IN + arguments.GAZEBO}
    assert own & set(SPECS) == {'goal', 'goal_frame'}


def test_what_a_launch_file_overrules_is_told(host, params_file):
    for make_plan, given, text in (
            (plan_robot, {'model': 'lite', 'params_file': params_file(lidar_x=0.1)}, 'model:=lite'),
            (plan_built_in, {'use_sim_time': 'true'}, 'speed:=1'),
            (plan_gazebo, {'use_sim_time': 'false'}, 'Gazebo')):
        warning, = make_plan(given, host).warnings
        assert f'overruled by {text}' in warning
    assert not plan_gazebo({'use_sim_time': 'true', 'model': 'lite'}, host).warnings


def test_a_bad_parameter_file_is_refused(host, params_file):
    with pytest.raises(HybridNavError, match="my params.yaml.*'gamma'"):
        plan_robot({'params_file': params_file(gama=2)}, host)
    with pytest.raises(HybridNavError, match='absent.yaml: cannot be read'):
        plan_robot({'params_file': 'absent.yaml'}, host)


def test_a_path_may_start_at_home(host, params_file, tmp_path, monkeypatch):
    monkeypatch.setenv('HOME', str(tmp_path))
    params_file(gamma=3)
    assert received(plan_robot({'params_file': '~/my params.yaml'}, host))['gamma'] == 3


@pytest.mark.parametrize('text, expected', [('', True), ('False', False)])
def test_rviz_shares_the_controllers_clock(host, params_file, text, expected):
    plan = plan_robot({'rviz': 'True', 'use_sim_time': text,
                       'params_file': params_file(use_sim_time=True)}, host)
    rviz = process(plan, 'rviz2')
    assert received(plan)['use_sim_time'] is expected
    assert f'use_sim_time:={str(expected).lower()}' in rviz.arguments
    assert Path(rviz.arguments[1]).is_file() and not rviz.essential


def test_a_missing_rviz_is_named(tmp_path):
    with pytest.raises(HybridNavError, match='apt install ros-jazzy-rviz2'):
        plan_robot({'rviz': 'true'}, machine(tmp_path, distro='jazzy'))


def test_the_rviz_layout_has_only_relative_topics():
    manager = yaml.safe_load((ROOT / 'config/hybrid_nav.rviz').read_text())['Visualization Manager']
    topics = {value['Value'] for entry in manager['Displays'] + manager['Tools']
              for key, value in entry.items() if key.endswith('Topic')}
    assert topics == {'scan', 'hybrid_nav/markers', 'hybrid_nav/path', 'goal_pose',
                      'robot_description', 'hybrid_nav/building', 'hybrid_nav/places',
                      'initialpose'}
    assert manager['Global Options']['Fixed Frame'] == 'room'


def test_only_parameters_passed_to_our_file_count(host):
    given, (warning,) = arguments.without_inherited(
        {'controller': 'dwb', 'gamma': '2', 'goal': '1,2', 'detours': ''}, ['gamma'])
    got = received(plan_robot(given, host))
    assert (got['controller'], got['gamma'], got['goal']) == ('hybrid', 2, (1, 2))
    assert 'controller:=dwb' in warning


def test_a_misspelt_argument_is_pointed_out():
    note, = arguments.stray_notes(arguments.ROBOT, ['gaol', 'rviz', 'launch-prefix'])
    assert "'gaol'" in note and "'goal'" in note


@pytest.mark.parametrize('speed, simulated', [('', False), ('1', False), ('4', True)])
def test_the_built_in_simulator_sets_the_goal_and_the_clock(host, params_file, speed, simulated):
    plan = plan_built_in({'scenario': 'dead_end', 'speed': speed,
                          'params_file': params_file(use_sim_time=not simulated)}, host)
    assert (received(plan)['goal'], received(plan)['use_sim_time']) == ((4, 0), simulated)
    assert f'speed:={float(speed or 1)}' in process(plan, 'simulator').arguments


@pytest.mark.parametrize('make_plan', [plan_built_in, plan_gazebo])
@pytest.mark.parametrize('settings', [{'waypoints': [1, 1]}, {'goal_frame': 'map'}])
def test_the_scenarios_goal_yields_to_the_users_trip(host, params_file, make_plan, settings):
    assert received(make_plan({'params_file': params_file(**settings)}, host))['goal'] == ()


def test_the_built_in_simulator_refuses_what_it_cannot_run(host, tmp_path):
    (tmp_path / 'space.yaml').write_text('{start: [0, 0, 0], goal: [1, 1, 1]}')
    for given, message in (({'speed': '0'}, 'speed'), ({'dock': 'on'}, 'dock'),
                           ({'seed': '1.5'}, 'seed'), ({'scenario': 'deadend'}, 'dead_end'),
                           ({'scenario': str(tmp_path / 'space.yaml')}, '3 dimensions')):
        with pytest.raises(HybridNavError, match=message):
            plan_built_in(given, host)


@pytest.mark.parametrize('given, goal', [
    ({}, (6.1, 3.6)), ({'world': 'furnished_room'}, (6.6, 0.2)), ({'world': 'dead_end'}, (4, 0)),
    ({'spawn': '1,-2,0.7'}, (6.1, 3.6)), ({'goal': '2,1.5'}, (2, 1.5)),
    ({'world': 'maze', 'spawn': '[1, 1]', 'goal': '3,0'}, (3, 0))])
def test_gazebos_goal_ends_up_at_its_place_in_the_world(host, given, goal):
    plan = plan_gazebo(given, host)
    (x, y, yaw), (ahead, left) = spawn_of(plan), received(plan)['goal']
    assert (x + ahead * math.cos(yaw) - left * math.sin(yaw),
            y + ahead * math.sin(yaw) + left * math.cos(yaw)) == pytest.approx(goal, abs=1e-3)
    assert received(plan)['use_sim_time'] and received(plan)['goal_frame'] == 'room'


def test_gazebo_converts_a_final_heading_but_not_a_goal_with_a_frame(host):
    given = {'spawn': '1,0,-2', 'goal': '1,0,2'}
    assert received(plan_gazebo(given, host))['goal'] == pytest.approx((0, 0, 4 - math.tau), 1e-4)
    assert received(plan_gazebo({**given, 'goal_frame': 'odom'}, host))['goal'] == (1, 0, 2)


def test_gazebo_converts_waypoints_as_it_does_the_goal(host):
    got = received(plan_gazebo({'spawn': f'1,0,{math.pi / 2}', 'waypoints': '1,1,0,0'}, host))
    assert (got['waypoints'], got['goal']) == ((1, 0, 0, 1), ())


@pytest.mark.parametrize('headless', [False, True])
def test_headless_runs_only_the_server(host, headless):
    plan = plan_gazebo({'headless': str(headless)}, host)
    assert ('-s' in plan.includes[0].arguments['world'].split()) == plan.needs_display == headless


def test_a_world_without_contact_is_pointed_out(host):
    contact, = plan_gazebo({'world': 'maze'}, host).warnings
    assert 'bumper' in contact


@pytest.mark.parametrize('name', ['goal', 'spawn'])
def test_gazebo_points_out_a_heading_in_degrees(host, name):
    warning, = plan_gazebo({name: '1,0,90'}, host).warnings
    assert name in warning and 'radians' in warning


@pytest.mark.parametrize('make_plan', [plan_built_in, plan_gazebo])
@pytest.mark.parametrize('given, frame', [('', 'room'), ('room', 'room'), ('odom', 'odom')])
def test_the_default_goal_is_in_room_unless_odom_is_asked_for(host, make_plan, given, frame):
    got = received(make_plan({'goal_frame': given}, host))
    assert (len(got['goal']), got['goal_frame']) == (2, frame)


def test_a_scenarios_waypoints_go_only_with_its_own_goal(host):
    own, users = (received(plan_built_in({'scenario': 'homecoming', **given}, host))['waypoints']
                  for given in ({}, {'goal': '1,0'}))
    assert (own, users) == (load_scenario('homecoming').waypoints, ()) and own


@pytest.mark.parametrize('name, value, expected', [
    ('building', '101', '/hybrid_nav/101'), ('building', './a b', '/a b'),
    ('place', '101', '101'), ('place', 'no: [Küche]', 'no: [Küche]')])
def test_an_errand_stays_text_and_drops_the_default_goal(host, name, value, expected):
    got = received(plan_built_in({name: value}, host))
    assert (got[name].endswith(expected), got['goal']) == (True, ())


def test_the_built_in_simulator_takes_a_dock_and_a_seed(host):
    words = process(plan_built_in({'dock': 'docked', 'seed': '7'}, host), 'simulator').arguments
    assert {'dock:="docked"', 'seed:=7'} <= set(words)


@pytest.mark.parametrize('ending', ['', 'os.kill(os.getpid(), 9)'])
def test_what_ignores_signals_behind_a_shell_ends_with_the_launch(ending):
    """The sleeper holds the pipe open, so the output ends only once it has."""
    code = f"""
import os, subprocess
from hybrid_nav_ros.tools.launch_logic.processes import watch_for_leftovers
subprocess.run('trap "" INT TERM; (sleep 20; echo left) &', shell=True,
               env=dict([*os.environ.items(), watch_for_leftovers()]))
print('started', flush=True)
{ending}"""
    assert subprocess.run([sys.executable, '-c', code], cwd=ROOT, stdout=subprocess.PIPE,
                          text=True).stdout == 'started\n'


def test_what_a_converted_scenario_loses_is_pointed_out(host):
    assert 'people' in plan_gazebo({'world': 'busy_hall'}, host).warnings[0]


def test_a_missing_xvfb_is_named(monkeypatch, tmp_path):
    monkeypatch.setenv('PATH', str(tmp_path))
    with pytest.raises(HybridNavError, match='apt install xvfb'):
        start_virtual_display()


def test_a_stock_world_has_no_goal(host):
    plan = plan_gazebo({'world': 'maze'}, host)
    assert (spawn_of(plan), received(plan)['goal']) == ([0, 0, 0], ())


def test_the_shell_takes_a_worlds_path_as_text(host, tmp_path):
    file = tmp_path / "it's a $(echo b); `echo c` *.v2.sdf"
    file.write_text('<sdf><world name="inner"/></sdf>')
    gazebo, spawn = plan_gazebo({'world': str(file)}, host).includes
    words = subprocess.check_output(f'printf "%s\\n" {gazebo.arguments["world"]}.sdf', shell=True,
                                    text=True)
    assert words.splitlines() == ['-r', str(file)]
    assert spawn.arguments['world'] == 'inner'


@pytest.mark.parametrize('name, content, message', [
    ('absent.sdf', None, 'cannot be read'), ('a.world', '<sdf/>', r'must end in \.sdf'),
    ('a.sdf', '<sdf>', 'not XML'), ('a.sdf', '<sdf><model/></sdf>', 'no <world>'),
    ('a.sdf', '<sdf><world name="my room"/></sdf>', 'world name'),
    ('a.sdf', '<sdf><world name="a"><frame name="hybrid_nav_spawn"><pose degrees="true">'
              '0 0 0 0 0 90</pose></frame></world></sdf>', 'radians'),
    ('a.yaml', 'start: [0, 0]', "'goal' is missing")])
def test_a_bad_world_is_refused(host, tmp_path, name, content, message):
    if content:
        (tmp_path / name).write_text(content)
    with pytest.raises(HybridNavError, match=f'{name}: .*{message}'):
        plan_gazebo({'world': str(tmp_path / name)}, host)


def test_a_misspelt_world_gets_the_nearest_name(host):
    with pytest.raises(HybridNavError, match="'maze'"):
        plan_gazebo({'world': 'mase'}, host)


@pytest.mark.parametrize('distro, package', [('humble', FORTRESS), ('jazzy', HARMONIC)])
def test_a_missing_simulator_is_named(tmp_path, distro, package):
    with pytest.raises(HybridNavError, match=f'{package}.*ros-{distro}-turtlebot4-simulator'):
        plan_gazebo({}, machine(tmp_path, distro=distro))


def test_jazzy_uses_its_own_simulator_and_says_that_it_is_untested(tmp_path):
    host = machine(tmp_path, HARMONIC, distro='jazzy')
    plan = plan_gazebo({}, host)
    assert plan.includes[0].file == tmp_path / HARMONIC / 'launch/sim.launch.py'
    assert 'not been tested' in plan.notes[0]
    plan.includes[0].file.unlink()
    with pytest.raises(HybridNavError, match='has no sim.launch.py'):
        plan_gazebo({}, host)


def test_the_manual_lists_every_argument_with_its_default():
    rows = re.findall(r'^\| `(\w+)` \| [^|]+ \| `?([^|`]*)`? ?\|',
                      (ROOT / 'docs/launch.md').read_text(), re.MULTILINE)
    assert {name: default.strip() for name, default in rows} == {
        name: default for name, default, _ in arguments.ROBOT + arguments.BUILT_IN
        + arguments.GAZEBO}
