"""Users' laws: how they are found, and how their faults are contained."""
import pickle
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from trips import ROOT, start

from hybrid_nav_ros.errors import ConfigError, LawError
from hybrid_nav_ros.law.hybrid import HybridController
from hybrid_nav_ros.law.scene import Scene
from hybrid_nav_ros.settings.parameters import Parameters

LAW = """
class Mine:
    def __init__(self, gains):
        {made}

    def velocity(self, position, scene):
        {body}
"""
STRAIGHT = 'return self.gains.gamma * (scene.goal - position)'


@pytest.fixture
def write_law(tmp_path):
    def write(body=STRAIGHT, made='self.gains = gains', name='mine.py'):
        file = tmp_path / name
        file.write_text(LAW.format(body=body, made=made), 'utf-8')
        return file
    return write


def scene():
    return Scene(np.array([2.0, 0.0]), np.array([[1.0, 3.0]]), np.array([0.5]), np.array([0]))


def ask(parameters):
    return parameters.make_law().velocity(np.zeros(2), scene()).tolist()


def test_a_built_in_law_is_the_plain_class():
    assert type(Parameters().make_law()) is HybridController


def test_a_law_needs_only_a_constructor_and_velocity(write_law):
    parameters = Parameters(controller='Mine', law_file=write_law(), gamma=2)
    law = parameters.make_law()
    assert (law.mode, law.wants_corners, law.gains.gamma) == (0, False, 2)
    assert ask(parameters) == [4, 0]


def test_its_own_mode_and_wish_for_corners_are_passed_on(write_law):
    file = write_law('self.mode = -1; return 1, 0', 'type(self).wants_corners = True')
    law = Parameters(controller='Mine', law_file=file).make_law()
    law.velocity(np.zeros(2), scene())
    assert (law.mode, law.wants_corners) == (-1, True)


@pytest.mark.parametrize('body, made', [
    (STRAIGHT, 'self.gains = gains'),
    ('return self.gamma * (scene.goal - position)', 'self.gamma = gains.gamma')])
def test_new_gains_reach_the_law(write_law, body, made):
    law = Parameters(controller='Mine', law_file=write_law(body, made)).make_law()
    law.gains = replace(law.gains, gamma=3)
    assert law.velocity(np.zeros(2), scene()).tolist() == [6, 0]


@pytest.mark.parametrize('body, cause', [
    ('return 1 / 0', r'raised ZeroDivisionError: .* \(mine.py, line 7\)'),
    ('raise SystemExit(3)', 'raised SystemExit'), ('pass', 'returned None'),
    ("return [float('nan'), 0]", 'nan'), ("return [float('inf'), 0]", 'inf'),
    ('return [1e300, 0]', 'finite'), ('return [1, 2, 3]', 'not 2 finite'), ('return 1.0', '1.0'),
    ('return [1j, 0]', '1j'), ("return 'up'", 'up'), ('return [[1], [2, 3]]', 'not 2 finite'),
    ('scene.centres[0] = 0', 'read-only')])
def test_a_fault_names_the_law_and_the_cause(write_law, body, cause):
    with pytest.raises(LawError, match=f'^the law Mine .*{cause}'):
        ask(Parameters(controller='Mine', law_file=write_law(body)))


@pytest.mark.parametrize('fault', ['1 / 0', '[float("nan"), 0]'])
def test_a_fault_on_the_way_stops_the_robot_and_names_the_law(write_law, fault):
    run = start(controller='Mine', law_file=write_law(
        f'return scene.goal - position if position[0] < 0.3 else {fault}'))
    result = run.finish()
    assert (result.outcome, run.command) == ('stopped', (0, 0))
    assert result.reason.startswith('the law Mine ') and 0.3 < result.length < 0.45


def test_a_constructor_that_raises_is_a_fault_too(write_law):
    parameters = Parameters(controller='Mine', law_file=write_law(made='raise KeyError(7)'))
    with pytest.raises(LawError, match='the law Mine raised KeyError: 7'):
        parameters.make_law()


def test_a_law_cannot_change_our_arrays(write_law):
    file = write_law('position += 1; scene.goal.setflags(write=True); scene.goal[:] = 9; '
                     'return position')
    position, ours = np.zeros(2), scene()
    Parameters(controller='Mine', law_file=file).make_law().velocity(position, ours)
    assert (position.tolist(), ours.goal.tolist()) == ([0, 0], [2, 0])


@pytest.mark.parametrize('source, cause', [
    (None, 'cannot be read: No such file'), ('class Mine(\n', 'SyntaxError.*line 1'),
    ('\nimport absent_module', r'absent_module.*line 2'), ('raise SystemExit', 'SystemExit'),
    ('class Mine: pass', "'Mine' is refused.*`velocity` method in .*mine.py"),
    ('#' * 3_000_000, 'limit')], ids=range(6))
def test_a_bad_file_is_refused_with_the_cause(tmp_path, source, cause):
    if source:
        (tmp_path / 'mine.py').write_text(source)
    with pytest.raises(ConfigError, match=cause):
        Parameters(controller='Mine', law_file=tmp_path / 'mine.py')


@pytest.mark.parametrize('name', ['this', 'this:s', 'this.s', 'mine.py', 'berkane'])
def test_controller_never_names_a_module_or_a_file(write_law, monkeypatch, name):
    monkeypatch.chdir(write_law().parent)
    with pytest.raises(ConfigError, match='^controller = .* is refused'):
        Parameters(controller=name)
    assert 'this' not in sys.modules


def test_an_edited_file_is_read_by_new_parameters_but_not_by_tuning(write_law):
    parameters = Parameters(controller='Mine', law_file=write_law())
    file = write_law('return 0, 1')
    assert ask(parameters.updated({'gamma': 1})) == [2, 0]
    assert ask(Parameters(controller='Mine', law_file=file)) == [0, 1]


def test_another_process_finds_the_law_from_another_folder(write_law, monkeypatch):
    monkeypatch.chdir(write_law().parent)
    parameters = Parameters(controller='Mine', law_file='mine.py')
    program = 'import pickle, sys; print(pickle.load(sys.stdin.buffer).make_law().mode)'
    assert subprocess.check_output([sys.executable, '-c', program], cwd=ROOT,
                                   input=pickle.dumps(parameters)) == b'0\n'


def test_installed_laws_are_found_and_a_broken_one_harms_no_other(write_law, monkeypatch):
    folder = write_law(name='installed_for_test.py').parent
    record = folder / 'laws-1.0.dist-info'
    record.mkdir()
    (record / 'METADATA').write_text('Name: laws\nVersion: 1.0\n')
    (record / 'entry_points.txt').write_text(
        '[hybrid_nav_ros.laws]\nbroken = absent_module:Law\nstraight = installed_for_test:Mine\n')
    monkeypatch.syspath_prepend(folder)
    assert ask(Parameters(controller='straight')) == [3, 0]
    with pytest.raises(ConfigError, match='installed law broken .* cannot be imported'):
        Parameters(controller='broken')
