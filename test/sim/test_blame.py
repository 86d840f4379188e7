import numpy as np
import pytest
from trips import box

from hybrid_nav_ros.sim.result import Result
from hybrid_nav_ros.sim.scenario import parse_scenario
from hybrid_nav_ros.sim.soak.blame import was_sudden

CROSSING = [[0, 1.5, 4.2], [9, 1.5, -4.8]]  # in front of the robot when it is struck, at 4 s
CORNER = [box(-1, 0.3, 1.3, 5)]


@pytest.mark.parametrize('track, entries, sudden', [
    (CROSSING, {}, False), (CROSSING, {'polygons': CORNER}, True),
    (CROSSING, {'discs': [[1.245, 0.45, 0.02]]}, False),
    (CROSSING, {'carts': [{'track': [[0, 0.8, 0.5], [9, 0.8, 0.5]], 'size': [1, 0.4]}]}, True),
    (CROSSING, {'quirks': {'stalls': [[3.2, 4.2]]}}, False),
    ([[0, 1.5, 0], [9, 1.5, 0]], {'polygons': CORNER}, False),
    ([[0, 1.5, 0.5], [3.5, 1.5, 0.5], [9, 1.5, -5]], {}, True),
    ([[0, 1.5, 0.9], [3, 1.5, 0.9], [9, 1.5, -4]], {}, False),
    ([[0, 1.5, 0.9], [3, 1.5, 0.9], [9, 1.5, -4]], {'quirks': {'lag': [0.3, 0.3]}}, True),
], ids=['in the open', 'round a corner', 'behind a chair leg', 'behind a cart',
        'seen before a stall', 'standing', 'sets off late', 'sets off in time',
        'the same over a slow link'])
def test_only_someone_hidden_or_at_rest_at_the_last_moment_is_sudden(track, entries, sudden):
    scenario = parse_scenario({'start': [0, 0], 'goal': [3, 0], 'people': [{'track': track}],
                               **entries})
    path = np.column_stack([np.linspace(0, 1.2, 81), np.zeros(81)])
    result = Result('collided', 'the robot drove into a person', path, [], 0, 4, 0)
    assert was_sudden(scenario, result, scenario.people[0]) == sudden
