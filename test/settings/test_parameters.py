import math
import re
from dataclasses import asdict

import pytest
import yaml
from trips import ROOT

from hybrid_nav_ros.errors import ConfigError
from hybrid_nav_ros.settings.parameter_files import parse_assignments, read_parameter_file
from hybrid_nav_ros.settings.parameters import SPECS, Parameters

FILE = 'hybrid_nav:\n  ros__parameters:\n    gamma: 2\n    blend_width: 1e-3\n    goal: [2, 1.5]\n'
MEANING = {'gamma': 2.0, 'blend_width': 0.001, 'goal': (2.0, 1.5)}


def read(tmp_path, content, node='hybrid_nav'):
    file = tmp_path / 'mine.yaml'
    file.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_parameter_file(file, node)


def test_default_file_lists_every_default():
    defaults = {name: value for name, value in asdict(Parameters()).items() if value != ()}
    del defaults['place']  # As with `goal`, loading the file must not cancel a trip.
    assert read_parameter_file(ROOT / 'config/turtlebot4.yaml') == defaults


def test_paper_file_has_the_papers_table():
    paper = Parameters(**read_parameter_file(ROOT / 'config/paper.yaml'))
    assert (paper.dilation, paper.max_range, paper.gamma, paper.speed_gain, paper.alignment_power,
            paper.max_linear_speed, paper.max_angular_speed) == pytest.approx(
                (0.3, 1.5, 1.5, 0.1, 1, 0.31, 1.9))
    assert not paper.detours


def test_a_shipped_file_may_be_given_by_name():
    assert read_parameter_file('paper') == read_parameter_file(ROOT / 'config/paper.yaml')


def test_manual_lists_every_parameter_as_declared():
    rows = re.findall(r'^\| `(\w+)` \| (.*?) \| (.*?) \| (.*) \|$',
                      (ROOT / 'docs/parameters.md').read_text(encoding='utf-8'), re.MULTILINE)
    assert sorted(row[0] for row in rows) == sorted(SPECS)
    for name, default, rule, description in rows:
        spec = SPECS[name]
        written = spec.convert(name, default)
        assert written == (pytest.approx(spec.default, 1e-4) if spec.limits else spec.default)
        assert (rule, description) == (spec.rule or '-', spec.description)


@pytest.mark.parametrize('name, value', [
    ('gamma', math.nan), ('gamma', math.inf), ('gamma', -1), ('gamma', 'fast'), ('gamma', True),
    ('gamma', None), ('detours', 1), ('disc_fit', 'best'), ('goal', [1]), ('goal', [1, math.nan]),
    ('goal', 3), ('goal', '2,5 1'), ('goal', '[1, 2'),
    ('waypoints', [1, 2, 3]), ('waypoints', [0] * 5000), ('goal_frame', '')])
def test_bad_value_is_refused_with_name_and_rule(name, value):
    with pytest.raises(ConfigError, match=f'^{name}.* is refused: it must be'):
        Parameters().updated({name: value})


@pytest.mark.parametrize('content', [
    FILE, FILE.replace('\n', '\r\n'), FILE.encode('utf-8-sig'), FILE.encode('utf-16'),
    FILE.replace('hybrid_nav', '/**'), FILE.replace('hybrid_nav', '/robot2/hybrid_nav'),
    FILE.replace('[2', '!!python/tuple [2'), FILE + 'other:\n  ros__parameters:\n    gain: 1\n'])
def test_ordinary_forms_read_the_same(tmp_path, content):
    assert read(tmp_path, content, '/robot1/hybrid_nav') == MEANING


def test_own_namespace_wins(tmp_path):
    two = '/a/' + FILE + '/b/' + FILE.replace('gamma: 2', 'gamma: 3')
    assert read(tmp_path, two, '/b/hybrid_nav')['gamma'] == 3
    with pytest.raises(ConfigError, match='none for'):
        read(tmp_path, two, '/c/hybrid_nav')


def sections(**speeds):
    return ''.join(f'"{name}": {{ros__parameters: {{max_linear_speed: {speed}}}}}\n'
                   for name, speed in speeds.items())


@pytest.mark.parametrize('names, winner', [
    (['/robot1/**', '/robot2/**'], 0), (['/**', '/robot2/*'], 0), (['/**', '/*'], 0),
    (['/**', '/*/*'], 1), (['/robot1/hybrid_nav', '/**'], 1), (['/**', '/*/*/hybrid_nav'], 0),
    (['/robot1/**', '/robot2/hybrid_nav'], 0), (['/robot1/hybrid_nav', 'hybrid_nav'], 0),
    (['/**', '/robot2/hybrid_nav', '/robot3/hybrid_nav'], 0),
    # Where ROS would leave the node without a section of its own:
    (['/**', 'hybrid_nav'], 1), (['hybrid_nav', '/robot2/hybrid_nav'], 0),
    (['/**', '/robot2/hybrid_nav'], 1)], ids=str)
def test_the_last_section_for_robot1_wins(tmp_path, names, winner):
    speeds = (0.1, 0.2, 0.3)
    assert read(tmp_path, sections(**dict(zip(names, speeds))), '/robot1/hybrid_nav') == {
        'max_linear_speed': speeds[winner]}


def test_another_robots_wildcard_is_never_taken(tmp_path):
    with pytest.raises(ConfigError, match="none for '/robot1/hybrid_nav'"):
        read(tmp_path, FILE.replace('hybrid_nav', '/robot2/**'), '/robot1/hybrid_nav')


@pytest.mark.parametrize('name', ['paper', 'turtlebot4', 'turtlebot4_lite', 'dump',
                                  'turtlebot4_68c11c9'])
@pytest.mark.parametrize('node', ['hybrid_nav', '/robot1/hybrid_nav', '/lab/tb4/hybrid_nav'])
def test_files_stored_with_0_1_0_open_whole(name, node):
    file, warnings = ROOT / f'test/settings/stored/{name}.yaml', []
    section, = yaml.safe_load(file.read_text('utf-8')).values()
    assert read_parameter_file(file, node, warnings.append) == {
        key: tuple(value) if isinstance(value, list) else value
        for key, value in section['ros__parameters'].items()}
    assert bool(warnings) == (name == 'dump' and node != '/robot1/hybrid_nav')


@pytest.mark.parametrize('text', ['2,1', '2 1', '(2, 1)', '[2, 1.0,]', "['2e0', 1]"])
def test_a_goal_may_be_text(text):
    assert Parameters(goal=text, waypoints='[]').goal == (2, 1)


@pytest.mark.parametrize('content, message', [
    (FILE.replace('gamma', 'gama'), "'gama'.*'gamma'"),
    (FILE.replace('ros__', 'ros_'), "'ros_parameters'.*'ros__parameters'"),
    (FILE.replace('hybrid_nav', 'hybridnav'), "hybridnav.*'hybrid_nav'"),
    (FILE + '    gamma: 3\n', 'twice'), ('gamma: 2', 'ros__parameters'), ('', 'mapping'),
    (FILE.replace(' 2\n', ' 2,5\n'), "gamma = '2,5'"), (FILE + '  [', 'line 6'),
    (FILE.encode() + b'# \xe9\n', 'UTF-8'), ('#' * 3_000_000, 'limit'),
    ('a0: &a0 {}\n' + ''.join(f'a{n + 1}: &a{n + 1} [{f"*a{n}, " * 9}]\n' for n in range(9)),
     'aliases')], ids=range(11))
def test_bad_file_is_named(tmp_path, content, message):
    with pytest.raises(ConfigError, match=f'mine.yaml: .*{message}'):
        read(tmp_path, content)


def test_assignments():
    given = parse_assignments(['gamma:=2', 'blend_width:=1e-3', 'goal:=[2, 1.5]'])
    assert Parameters(**given) == Parameters(**MEANING)
    with pytest.raises(ConfigError, match='NAME:=VALUE'):
        parse_assignments(['gamma=2'])
