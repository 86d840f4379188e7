"""A refusal of a file gives the line, and spares what is another node's."""
import pytest

from hybrid_nav_ros.cli.main import main
from hybrid_nav_ros.errors import ConfigError
from hybrid_nav_ros.settings.parameter_files import read_parameter_file
from hybrid_nav_ros.sim.scenario import load_scenario

OURS = 'hybrid_nav:\n  ros__parameters:\n    gamma: 2\n'
THEIRS = 'amcl:\n  ros__parameters:\n    gamma: 9\n'
TRIP = 'start: [0, 0]\ngoal: [1, 0]\n'


@pytest.fixture
def file(tmp_path):
    def write(content):
        (tmp_path / 'a.yaml').write_text(content)
        return tmp_path / 'a.yaml'
    return write


@pytest.mark.parametrize('content', [
    THEIRS + '    gamma: 8\n' + OURS, OURS + THEIRS + '    a: {b: 1, b: 2}\n',
    THEIRS + OURS + THEIRS, OURS + 'ns:\n  amcl: {ros__parameters: {a: 1, a: 1}}\n',
    '{"amcl": {"ros__parameters": {"a": 1, "a": 2}},\n\t"/**": {"ros__parameters": {"gamma": 2}}}'])
def test_another_node_may_repeat_a_key(file, content):
    assert read_parameter_file(file(content)) == {'gamma': 2}


@pytest.mark.parametrize('content, cause', [
    (THEIRS + OURS + '    gamma: 3\n', "'gamma' is given twice, at lines 6 and 7"),
    (OURS + THEIRS + OURS, 'lines 1 and 7'),
    ('ns: {hybrid_nav: {ros__parameters: {gamma: 2}}}\nns: {amcl: {ros__parameters: {}}}', 'twice'),
    (THEIRS + OURS.replace('2', '99') + THEIRS.replace('amcl', 'b'), 'line 6: gamma = 99'),
    (OURS + OURS.replace('hybrid_nav', '/**').replace('2', '-1'), 'line 6: gamma = -1'),
    (OURS + '    gama: 2\n', "line 4: unknown parameter 'gama'"),
    (OURS + '    goal:\n    - 1\n    - x\n', r'line 6: goal\[1\]'),
    (THEIRS + OURS.replace('ros__', 'ros_'), "line 5: unknown key 'ros_parameters'"),
    (OURS + '    a: \x01\n', 'line 4')])
def test_a_parameter_files_fault_has_its_line(file, content, cause):
    with pytest.raises(ConfigError, match=cause):
        read_parameter_file(file(content))


@pytest.mark.parametrize('content, cause', [
    (TRIP + 'discs:\n- [1, 1, 1]\n- [1, 1, -1]\n', r'line 5: discs\[1\]'),
    (TRIP + 'quirks:\n  ideal: true\n  lag: [0, 99]\n', "line 5: quirks: lag's"),
    (TRIP + 'carts:\n- track: [[0, 0, 0], [1, 1, 1]]\n  size: [1]\n', 'line 5: carts.*size'),
    ('{"start": [0, 0],\n "goal": [1, 0], // a note\n "disks": []}', "line 3: unknown key 'disks'"),
    ('{"start": [0, 0],\n "start": [1, 0]}', 'lines 1 and 2')])
def test_a_scenarios_fault_has_its_line(file, content, cause):
    with pytest.raises(ConfigError, match=cause):
        load_scenario(file(content))


@pytest.mark.parametrize('side', [4001, 10_000, 20_000])
@pytest.mark.filterwarnings('error')
def test_a_huge_map_is_refused_with_our_limit(file, tmp_path, side):
    (tmp_path / 'm.pgm').write_text(f'P5 {side} {side} 255\n')
    (tmp_path / 'm.yaml').write_text('resolution: 0.05\norigin: [0, 0, 0]\nimage: m.pgm\n')
    with pytest.raises(ConfigError, match='line 3: .* limit of 16,000,000 pixels'):
        load_scenario(file(TRIP + 'map: m.yaml\n'))


@pytest.mark.parametrize('yaw, warnings', [(6.28, 0), (90, 2)])
def test_a_heading_in_degrees_gets_a_warning(file, capsys, yaw, warnings):
    trip = file(f'start: [0, 0, {yaw}]\ngoal: [0, 0]\ndiscs: [[2, 0, 1]]')
    assert main(['simulate', str(trip), '-p', f'goal:=[0, 0, {yaw}]']) == 0
    assert capsys.readouterr().err.count('for 90 degrees give 1.571') == warnings
