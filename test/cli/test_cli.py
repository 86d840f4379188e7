import json
import math

import numpy as np
import pytest
from PIL import Image, ImageColor
from trips import ONE_DISC

from hybrid_nav_ros.cli.main import main
from hybrid_nav_ros.sim.actors import DOOR, OTHER_ROBOT, PERSON
from hybrid_nav_ros.sim.plots import GLASS, WHEELS

BALL = {'start': [-2, 0.1, 0], 'goal': [2, 0, 0], 'discs': [[0, 0, 0, 1]]}


@pytest.fixture
def simulate(tmp_path, capsys):
    def call(entries, *words):
        (tmp_path / 'trip.json').write_text(json.dumps(entries))
        status = main(['simulate', str(tmp_path / 'trip.json'), *map(str, words)])
        return status, *capsys.readouterr()
    return call


@pytest.mark.parametrize('sensing', ['lidar', 'known'])
def test_json_describes_the_run(simulate, sensing):
    status, out, _ = simulate(ONE_DISC, '--json', '--sensing', sensing, '-p', 'safety_margin:=0.2')
    result = json.loads(out)
    assert (status, result['outcome'], result['format']) == (0, 'reached', 1)
    assert result['least_clearance'] == pytest.approx(0.2, abs=0.01)
    path = result['path']
    assert result['length'] == pytest.approx(sum(map(math.dist, path, path[1:])))


@pytest.mark.parametrize('words, clearance', [((), 0), (('-p', 'safety_margin:=0.1'), 0.1)])
def test_point_robot_is_dilated_only_if_asked(simulate, words, clearance):
    result = json.loads(simulate(BALL, '--robot', 'point', '--json', *words)[1])
    assert result['least_clearance'] == pytest.approx(clearance, abs=0.005)


@pytest.mark.parametrize('entries, robot, name', [
    (BALL, 'point', 'a.png'), ({**ONE_DISC, 'name': r'$\frac$'}, 'turtlebot4', 'a.gif')])
def test_plot(simulate, tmp_path, monkeypatch, entries, robot, name):
    monkeypatch.setattr('hybrid_nav_ros.sim.plots.GIF_FRAMES', 3)
    assert simulate(entries, '--robot', robot, '--plot', tmp_path / name)[0] == 0
    with Image.open(tmp_path / name) as image:
        assert getattr(image, 'n_frames', 1) == (3 if name.endswith('gif') else 1)


def test_animation_shows_glass_doors_people_and_robots(simulate, tmp_path, monkeypatch):
    monkeypatch.setattr('hybrid_nav_ros.sim.plots.GIF_FRAMES', 2)
    simulate({**ONE_DISC, 'quirks': {'interrupt': 1}, 'glass': [[[0, -1], [1, -1]]],
              'doors': [{'line': [[2, -1], [3, -1]], 'shut': [0, 9]}],
              'robots': [{'start': [3, 2]}], 'people': [{'track': [[0, 0, 2], [0.5, 0.5, 2]]}]},
             '--plot', tmp_path / 'a.gif')
    with Image.open(tmp_path / 'a.gif') as image:
        for frame, someone in enumerate([True, False]):
            image.seek(frame)
            pixels = np.asarray(image.convert('RGB'), int)
            shown = [(abs(pixels - ImageColor.getrgb(colour)).max(axis=2) < 25).sum() > 50
                     for colour in (GLASS, DOOR, OTHER_ROBOT, PERSON)]
            assert shown == [True, True, True, someone]


@pytest.mark.parametrize('drift', [0, 0.05])
def test_the_wheels_path_is_drawn_only_if_they_drift(simulate, tmp_path, drift):
    simulate({**ONE_DISC, 'quirks': {'drift': drift, 'interrupt': 6}}, '--plot', tmp_path / 'a.png')
    with Image.open(tmp_path / 'a.png') as image:
        pixels = np.asarray(image.convert('RGB'), int)
    assert (abs(pixels - ImageColor.getrgb(WHEELS)).max(axis=2) < 25).any() == bool(drift)


def test_any_expected_outcome_exits_0(simulate):
    entries = {**ONE_DISC, 'quirks': {'interrupt': 0.5}, 'expect': 'stopped or reached'}
    assert simulate(entries)[0] == 0


def test_failed_trip_exits_1(simulate):
    status, out, _ = simulate({**ONE_DISC, 'goal': [1.5, 0.1]}, '-p', 'patience:=1')
    assert (status, 'inside an obstacle' in out) == (1, True)


@pytest.mark.parametrize('entries, words, cause', [
    (ONE_DISC, ('-p', 'gama:=2'), "'gamma'"), (ONE_DISC, ('--params', 'no.yaml'), 'no.yaml'),
    (ONE_DISC, ('--controller', 'berkane'), 'berkane'), (BALL, (), 'point robot'),
    ({**ONE_DISC, 'robots': [{'start': [2, 2]}]}, ('--robot', 'point'), 'has robots'),
    ({**ONE_DISC, 'robots': [{'start': [2, 2]}]}, ('--sensing', 'known'), 'not robots'),
    ({**BALL, 'goal': [0, 0, 0]}, ('--robot', 'point'), 'goal')])
def test_bad_input_exits_2_with_its_cause(simulate, entries, words, cause):
    status, out, error = simulate(entries, *words)
    assert (status, out) == (2, '')
    assert cause in error
