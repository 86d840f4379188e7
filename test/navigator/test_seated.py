"""Someone who sits still, with their shins just in front of the furniture."""
import math

import pytest
from trips import ROOM, arrive, box, start, watch

from hybrid_nav_ros.perception.surroundings import Source

PAST = {'start': [0, 0, 0], 'goal': [3.4, 0]}


@pytest.mark.parametrize(('gap', 'left', 'right', 'quirks'), [
    (0.06, 1.0, 2.8, {}), (0.12, 1.0, 2.8, {'clockwise': True}), (0.08, 1.6, 2.4, {}),
    (0.1, 1.0, 2.8, {'rough': 0.003})], ids=['heels back', 'clockwise', 'armchair', 'rough'])
def test_their_toes_get_room(gap, left, right, quirks):
    sitter = {'track': [[0, 2, 0.1], [99, 2, 0.1]], 'facing': -math.pi / 2}
    run = start({**PAST, 'polygons': [ROOM, box(left, 0.1 + gap, right, 1)], 'people': [sitter]},
                quirks=quirks)
    assert arrive(run).bumped == 0


@pytest.mark.parametrize('outline', [box(1.7, 0.2, 2.3, 0.35), box(1.95, 0.31, 2.05, 0.35)],
                         ids=['chest', 'door frame'])
def test_other_things_against_a_wall_get_none(outline):
    run = start({**PAST, 'polygons': [ROOM, box(0.5, 0.35, 3, 1), outline]})
    while not run.over:
        watch(run, until=run.simulation.time + 0.5)
        assert Source.TOES not in run.navigator.snapshot().surroundings.sources


def test_the_uprights_of_two_racks_share_the_gap_between_them():
    """They pass for shins. If the nearer had the more room, the robot would weave."""
    racks = [box(x, side * 0.49, x + 0.1, side * 0.64) for x in (1.2, 2.6) for side in (1, -1)]
    run = start({**PAST, 'polygons': [box(-1, -0.64, 5, 0.64), *racks]})
    assert max(abs(y) for _, y in arrive(run).path) < 0.02
    assert Source.TOES in run.navigator.snapshot().surroundings.sources
