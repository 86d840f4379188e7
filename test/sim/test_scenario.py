import json

import numpy as np
import pytest
import yaml
from PIL import Image
from trips import ONE_DISC, ROOM, arrive, box, start

from hybrid_nav_ros.errors import ConfigError
from hybrid_nav_ros.sim.scenario import load_scenario, parse_scenario
from hybrid_nav_ros.sim.turtlebot import run_turtlebot

RAYS = np.exp(1j * np.linspace(0, 2 * np.pi, 90, endpoint=False))


def floor_plan(tmp_path, image='plan.pgm', negate=0):
    """Write a 5 by 4 m room with a wall at x = 1.5 to 1.7, from the top down to y = -0.5."""
    pixels = np.full((80, 100), 254, np.uint8)
    pixels[:50, 50:54] = 0
    Image.fromarray(255 - pixels if negate else pixels).save(tmp_path / image)
    (tmp_path / 'plan.yaml').write_text(yaml.safe_dump(
        {'image': image, 'resolution': 0.05, 'origin': [-1, -2, 0], 'negate': negate}))
    (tmp_path / 'trip.yaml').write_text('start: [0, 0, 0]\ngoal: [3, 0]\nmap: plan.yaml\n')
    return load_scenario(tmp_path / 'trip.yaml')


@pytest.mark.parametrize('content', [
    json.dumps(ONE_DISC).encode(), json.dumps(ONE_DISC, indent='\t').encode('utf-16'),
    yaml.safe_dump(ONE_DISC).replace('\n', '\r\n').replace('0.1', '1e-1').encode('utf-8-sig')])
def test_ordinary_forms_read_the_same(tmp_path, content):
    (tmp_path / 'trip.yaml').write_bytes(content)
    scenario = load_scenario(tmp_path / 'trip.yaml')
    assert (scenario.goal, scenario.discs.tolist()) == ((3, 0), ONE_DISC['discs'])


@pytest.mark.parametrize('change, message', [
    ({'disks': []}, "'disks'.*'discs'"), ({'quirks': {'dropouts': 1}}, "quirks: .*'dropout'"),
    ({'discs': [[1, 1, -1]]}, r'discs\[0\]'), ({'discs': [[1, 1]]}, r'discs\[0\]'),
    ({'goal': [1, 'far']}, r'goal\[1\]'), ({'goal': None}, "'goal' is missing"),
    ({'start': [0, 0, 0, 0]}, 'dimensions'), ({'format': 2}, 'format'),
    ({'map': 'no.yaml'}, 'no.yaml'), ({'waypoints': [1, 2]}, r'waypoints\[0\]'),
    ({'quirks': {'no_return': 'none'}}, 'no_return.*inf, -inf or nan'),
    ({'discs': [[1, 1, 1]] * 6000}, '5000'), ({'quirks': {'no_scan': [3, 1]}}, 'no_scan'),
    ({'quirks': {'lag': 0.2}}, r'lag.*\[sensors, commands\]'), ({'seed': 0.5}, 'seed'),
    ({'quirks': {'lag': [0, -1]}}, "lag's commands"), ({'quirks': {'stalls': [1, 2]}}, 'stalls'),
    ({'quirks': {'goal_velocity': [0.2, 0, 5]}}, 'needs resend_goal'),
    ({'glass': [[0, 1]]}, r'glass\[0\]'), ({'doors': [{'shut': [0, 1]}]}, r"doors\[0\].*'line'"),
    ({'people': [{'track': [[1, 0, 0], [1, 1, 1]]}]}, r'people\[0\].*rising'),
    ({'people': [{'trak': []}]}, "'track'"), ({'people': [{}] * 501}, '500'),
    ({'robots': [{'start': [1]}]}, r'robots\[0\].*start'), ({'robots': [{}] * 21}, '20')])
def test_bad_scenario_names_file_and_key(tmp_path, change, message):
    (tmp_path / 'trip.json').write_text(json.dumps({**ONE_DISC, **change}))
    with pytest.raises(ConfigError, match=f'trip.json: .*{message}'):
        load_scenario(tmp_path / 'trip.json')


def test_case_is_chosen_from_json_lines(tmp_path):
    file = tmp_path / 'suite.jsonl'
    file.write_text('\n'.join(json.dumps({**ONE_DISC, 'name': name}) for name in ('one', 'two')))
    assert load_scenario(file, 'two').name == 'two'
    with pytest.raises(ConfigError, match='--case'):
        load_scenario(file)


@pytest.mark.parametrize('origin', [0.1j, 3 + 0.1j, 1.5 - 0.61j])
def test_rays_end_on_the_first_surface(origin):
    world = parse_scenario({**ONE_DISC, 'polygons': [ROOM, box(0.5, -1, 1, -0.6)]}).world
    rays = np.random.default_rng(0).permutation(RAYS)
    for ray, distance in zip(rays, world.cast(origin, rays, 12)):
        marched = 0.0
        while (step := world.distance(origin + marched * ray)) > 1e-7:
            marched += step
        assert distance == pytest.approx(marched, abs=1e-4)


@pytest.mark.parametrize('image, negate', [('plan.pgm', 0), ('plan.png', 1)])
def test_map_is_the_same_world_as_its_polygons(tmp_path, image, negate):
    world = floor_plan(tmp_path, image, negate).world
    drawn = parse_scenario({**ONE_DISC, 'discs': [],
                            'polygons': [ROOM, box(1.5, -0.5, 1.7, 2)]}).world
    assert world.cast(0.03j, RAYS, 12) == pytest.approx(drawn.cast(0.03j, RAYS, 12), abs=0.01)
    for point in (0, 1.3 - 0.7j, 3 + 1j):
        assert world.distance(point) == pytest.approx(drawn.distance(point))


def test_robot_crosses_a_map(tmp_path):
    assert run_turtlebot(floor_plan(tmp_path)).outcome == 'reached'


@pytest.mark.parametrize('name', ['paper_arena', 'furnished_room', 'dead_end', 'busy_hall'])
def test_shipped_scenario_arrives(name):
    assert run_turtlebot(load_scenario(name)).outcome == 'reached'


def test_json_lines_may_have_comments(tmp_path):
    file = tmp_path / 'trips.jsonl'
    file.write_text(f'// mine\n  # one disc\n{json.dumps(ONE_DISC)}\n')
    assert load_scenario(file).goal == (3, 0)
    file.write_text('# nothing yet\n')
    with pytest.raises(ConfigError, match='holds no scenario'):
        load_scenario(file)


@pytest.mark.parametrize('expect, met', [('Reached', True), ('reached, stopped', True),
                                         ('arrived', False)])
def test_an_expectation_is_understood_or_warned_of(expect, met):
    scenario = parse_scenario({**ONE_DISC, 'expect': expect})
    assert (scenario.expects('reached'), not scenario.warnings) == (met, met)


def test_a_run_repeats_exactly():
    assert np.array_equal(arrive(start()).path, arrive(start()).path)


def test_homecoming_passes_its_waypoints_and_returns_while_the_wheels_stray():
    scenario = load_scenario('homecoming')
    result = run_turtlebot(scenario)
    for waypoint in np.reshape(scenario.waypoints, (-1, 2)):
        assert np.linalg.norm(result.path - waypoint, axis=1).min() < 0.35
    assert result.outcome == 'reached'
    assert np.linalg.norm(result.path[-1]) < 0.15
    assert np.linalg.norm(result.odometry[-1]) > 1.5


def test_a_goal_among_the_parameters_replaces_the_waypoints_too():
    assert arrive(start({**ONE_DISC, 'waypoints': [[0, -2]]}, goal=[0.5, 0])).length < 0.6
