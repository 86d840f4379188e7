"""Gazebo worlds, read back from their XML and compared with the scenario files."""
import argparse
import json
import math
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import yaml
from PIL import Image

from hybrid_nav_ros.cli import world as command
from hybrid_nav_ros.errors import ConfigError
from hybrid_nav_ros.tools.launch_logic.gazebo_world import read_world

ROOT = Path(__file__).resolve().parents[2]
SHIPPED = ['furnished_room', 'paper_arena']
SCAN_HEIGHTS = (0.1395, 0.1929)  # m: the Lite and the Standard
AWKWARD = {
    'name': '2 <odd> & "nested" -- rooms', 'start': [0, 0, 0.4], 'goal': [3, 3],
    'discs': [[2, 2, 0.3]], 'low_discs': [[1, -1, 0.2]],
    'polygons': [[[-4, -4], [5, -3], [4, 5], [-4, 4]],
                 [[1, 0], [3, 0], [3, 1], [2, 0.3], [1, 1], [1, 0]], [[-2, 1], [-1, 3]]]}


def produce(folder, scenario, *words):
    """Run the command on a shipped scenario's name or on a scenario's keys."""
    if isinstance(scenario, dict):
        (folder / 'scenario.json').write_text(json.dumps(scenario))
        scenario = str(folder / 'scenario.json')
    parser = argparse.ArgumentParser()
    command.add_arguments(parser)
    out = folder / 'out.sdf'
    assert command.run(parser.parse_args([scenario, '--out', str(out), *words])) == 0
    return out


def with_map(folder, blocked):
    Image.fromarray(np.where(blocked, 0, 254).astype(np.uint8)).save(folder / 'map.pgm')
    (folder / 'map.yaml').write_text('{image: map.pgm, resolution: 0.1, origin: [1, -2, 0.5]}')
    start = 1 - 2j + np.exp(0.5j) * (1.2 + 1j)
    return {'map': 'map.yaml', 'start': [start.real, start.imag, 0.5], 'goal': [9, 9]}


def speckle(rows, columns):
    blocked = np.random.default_rng(0).random((rows, columns)) < 0.5
    blocked[-20:, :20] = False
    return blocked


def numbers(element, path):
    return [float(word) for word in element.findtext(path).split()]


def distances(file, points, height, tag='visual'):
    """Return each point's distance to the shapes that reach a height; negative inside one."""
    nearest = np.full(len(points), np.inf)
    for model in ElementTree.parse(file).iterfind('world/model'):
        assert model.findtext('static') == '1'
        model_x, model_y, *level = numbers(model, 'pose')
        assert not any(level)
        for part in model.iterfind(f'link/{tag}'):
            x, y, z, _, _, yaw = numbers(part, 'pose')
            local = (points - complex(model_x + x, model_y + y)) * np.exp(-1j * yaw)
            shape, = part.find('geometry')
            if shape.tag == 'cylinder':
                tall, = numbers(shape, 'length')
                gaps = np.abs(local) - numbers(shape, 'radius')[0]
            elif shape.tag == 'box':
                length, width, tall = numbers(shape, 'size')
                along, across = np.abs(local.real) - length / 2, np.abs(local.imag) - width / 2
                gaps = (np.hypot(np.maximum(along, 0), np.maximum(across, 0))
                        + np.minimum(np.maximum(along, across), 0))
            else:
                continue
            if abs(height - z) <= tall / 2:
                nearest = np.minimum(nearest, gaps)
    return nearest


def true_distances(scenario, points, keys):
    gaps = [np.abs(points - complex(x, y)) - radius
            for key in keys for x, y, radius in scenario.get(key, [])]
    for polygon in scenario.get('polygons', []):
        corners = [complex(*corner) for corner in polygon]
        for start, end in zip(corners, corners[1:] + corners[:1]):
            share = np.clip(((points - start) / (end - start)).real, 0, 1) if end != start else 0
            gaps.append(np.abs(points - start - share * (end - start)))
    return np.min(gaps, axis=0)


@pytest.fixture(params=[*SHIPPED, 'awkward', 'wall_behind'])
def case(request, tmp_path):
    """A scenario's keys, and its world."""
    if request.param in SHIPPED:
        return (yaml.safe_load((ROOT / f'config/scenarios/{request.param}.yaml').read_text()),
                ROOT / f'worlds/{request.param}.sdf')
    scenario = AWKWARD if request.param == 'awkward' else {
        'start': [0, 0], 'goal': [3, 0], 'low_discs': [[0, 0.6, 0.1]],
        'polygons': [[[-0.4, -2], [-0.4, 2]]]}
    return scenario, produce(tmp_path, scenario)


def test_the_shipped_worlds_are_what_the_command_produces(tmp_path):
    assert sorted(file.stem for file in (ROOT / 'worlds').iterdir()) == SHIPPED
    for name in SHIPPED:
        file = ROOT / f'worlds/{name}.sdf'
        assert file.read_text() == produce(tmp_path, name).read_text(), (
            f'run: hybrid-nav world {name} --out worlds/{name}.sdf')
        assert read_world(file).name == name


def test_the_lidar_and_the_bumper_meet_the_scenarios_shapes(case):
    scenario, file = case
    points = np.random.default_rng(0).uniform(-5, 9, (20_000, 2)) @ [1, 1j]
    for height in SCAN_HEIGHTS:
        assert np.abs(distances(file, points, height)
                      - true_distances(scenario, points, ['discs'])).max() < 0.008
    assert np.abs(distances(file, points, 0.04, 'collision')
                  - true_distances(scenario, points, ['discs', 'low_discs'])).max() < 0.008


def test_models_are_named_after_the_scenarios_entries_and_need_no_download(case):
    scenario, file = case
    world = ElementTree.parse(file).find('world')
    assert sorted(model.get('name') for model in world.iterfind('model')) == sorted([
        'ground_plane', 'hybrid_nav_goal',
        *(f'{kind}_{index}' for kind in ('disc', 'low_disc', 'polygon')
          for index in range(len(scenario.get(f'{kind}s', []))))])
    assert world.find('.//uri') is None


def test_the_floor_is_as_plain_as_the_stock_worlds(case):
    assert ElementTree.parse(case[1]).find('.//surface') is None


def test_contact_runs_after_the_robot_is_spawned(case):
    systems = [plugin.get('name').rpartition('::')[2]
               for plugin in ElementTree.parse(case[1]).iterfind('world/plugin')]
    assert systems.index('Contact') > systems.index('UserCommands')
    assert not read_world(case[1]).warnings


def test_undocking_has_room_and_ends_at_the_start(case):
    scenario, file = case
    _, _, (x, y, yaw), goal, _ = read_world(file)
    way = complex(x, y) + np.exp(1j * yaw) * np.linspace(0, -0.4, 41)
    dock = complex(x, y) + np.exp(1j * yaw) * np.array([0.222 + 0.065j, 0.222 - 0.065j])
    assert way[-1] == pytest.approx(complex(*scenario['start'][:2]), abs=1e-5)
    assert distances(file, way, 0.04, 'collision').min() > 0.2
    assert distances(file, dock, 0.04, 'collision').min() > 0
    assert goal[:2] == tuple(scenario['goal'])


def test_undocking_ends_on_the_starts_heading_where_there_is_room(tmp_path):
    assert read_world(produce(tmp_path, AWKWARD)).spawn.yaw == pytest.approx(0.4 - math.pi)


@pytest.mark.parametrize('name, expected', [
    (AWKWARD['name'], 'world_2_odd_nested_rooms'), ('</world>', 'world'), ('部屋', 'world'),
    ('../a__b', 'a_b')])
def test_any_name_gives_one_that_fits_in_a_topic(tmp_path, name, expected):
    assert read_world(produce(tmp_path, {**AWKWARD, 'name': name})).name == expected


def test_a_maps_boxes_cover_its_blocked_cells_and_its_edge(tmp_path):
    blocked = speckle(30, 40)
    file = produce(tmp_path, with_map(tmp_path, blocked))
    rows, columns = np.mgrid[-1:31, -1:41].reshape(2, -1)
    expected = np.pad(blocked, 1, constant_values=True).ravel()
    for offset in (0.05 + 0.05j, 0.95 + 0.95j):
        points = 1 - 2j + np.exp(0.5j) * 0.1 * (columns + 1j * (29 - rows) + offset)
        assert np.array_equal(distances(file, points, SCAN_HEIGHTS[1]) < 0, expected)


def test_what_cannot_become_a_world_is_refused_and_writes_nothing(tmp_path):
    cell = [[-0.4, -0.4], [0.4, -0.4], [0.4, 0.4], [-0.4, 0.4]]
    for scenario, words, message in (
            ({'start': [0, 0, 0], 'goal': [1, 1, 1]}, [], '3 dimensions'),
            ({'start': [0, 0], 'goal': [3, 0], 'polygons': [cell]}, [], 'no room for the dock'),
            (with_map(tmp_path, speckle(250, 250)), [], '10,000 boxes'),
            ('paper_arena', ['--out', str(tmp_path / 'out.yaml')], r'ends in \.sdf'),
            ('paper_arena', ['--out', str(tmp_path / 'absent/out.sdf')], 'cannot be written')):
        with pytest.raises(ConfigError, match=message):
            produce(tmp_path, scenario, *words)
        assert not list(tmp_path.glob('out.*'))


def test_what_is_left_out_is_named(tmp_path, capsys):
    produce(tmp_path, AWKWARD)
    assert not capsys.readouterr().err
    line = [[3, -2], [3, -1]]
    produce(tmp_path, {**AWKWARD, 'glass': [line], 'doors': [{'line': line, 'shut': [0, 5]}],
                       'people': [{'track': [[0, -3, 3], [9, -3, 0]]}],
                       'robots': [{'start': [-2, -2]}], 'quirks': {'dropout': 0.5}})
    assert "leaves out the scenario's glass, doors, people, robots, quirks" in (
        capsys.readouterr().err)


def assert_valid(file):
    if not shutil.which('ign'):
        pytest.skip('needs `ign sdf`, from ignition-tools and libsdformat-dev')
    if not subprocess.run(['ign', 'sdf', '--versions'], capture_output=True,
                          text=True).stdout[:1].isdigit():
        pytest.skip('`ign` has no sdf command: install libsdformat-dev')
    result = subprocess.run(['ign', 'sdf', '--check', str(file)], capture_output=True, text=True)
    assert (result.returncode, result.stdout.strip()) == (0, 'Valid.'), result.stderr
    assert 'Warning' not in result.stderr


def test_gazebos_parser_accepts_the_world(case):
    assert_valid(case[1])


def test_gazebos_parser_accepts_a_map(tmp_path):
    assert_valid(produce(tmp_path, with_map(tmp_path, speckle(24, 24))))
