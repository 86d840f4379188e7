"""Which of two rooms a view is of, when they are nearly alike."""
import numpy as np
from trips import box
from views import ANGLES, view_from

from hybrid_nav_ros.localisation.alignment import Reference
from hybrid_nav_ros.localisation.belief import CREDIBLE
from hybrid_nav_ros.localisation.evidence import (
    QUERY_CELL,
    Area,
    contest,
    places_among,
    verify,
)
from hybrid_nav_ros.localisation.features import find_features
from hybrid_nav_ros.localisation.free_floor import free_floor
from hybrid_nav_ros.localisation.scene import Scene, joined
from hybrid_nav_ros.navigator import Pose
from hybrid_nav_ros.plane import ORIGIN

WALLS = [box(-2.5, -2, 2.5, 3)]
CUPBOARD = box(1.7, -1.5, 2.5, 0)
BOXES = [box(-1.8, -1.4, -0.6, -0.9), box(-1.6, 1, -1, 2.2)]
NEXT_DOOR = Pose(10, 0, 0)


def scene_of(polygons, spoil=lambda ranges: ranges):
    view = view_from(ORIGIN, polygons, spoil)
    return Scene(find_features(view, np.ones(len(view.points), bool)), free_floor(view))


def outcome(today, here, next_door, all_round=True):
    query, candidates = joined([today], QUERY_CELL), []
    for scene, pose in ((here, ORIGIN), (next_door, NEXT_DOOR)):
        old = joined([scene.seen_from(pose)])
        candidates.append(verify(query, Area([], old, Reference(old.features, 0)), pose, 0))
    return contest(places_among(candidates, None), None, all_round)


def test_a_cupboard_tells_two_rooms_apart_even_among_new_furniture():
    found = outcome(scene_of([*WALLS, CUPBOARD, *BOXES]), scene_of([*WALLS, CUPBOARD]),
                    scene_of(WALLS))
    assert abs(found.best.fit.pose.position) < 0.05
    assert found.best.odds - found.rival > CREDIBLE


def test_chairs_that_were_moved_count_neither_way():
    def chair(x, y):
        return [box(x + dx, y + dy, x + dx + 0.04, y + dy + 0.04)
                for dx in (0, 0.4) for dy in (0, 0.4)]

    found = outcome(scene_of([*WALLS, *chair(1, 0.7)]), scene_of([*WALLS, *chair(-1.3, -1)]),
                    scene_of(WALLS))
    assert found.best.clashes == 0 and abs(found.lead) < 1


def test_a_twin_that_was_half_seen_stays_a_rival():
    def one_side(ranges):
        return np.where(np.sin(ANGLES) > -0.1, ranges, np.inf)

    scenes = scene_of(WALLS), scene_of(WALLS), scene_of(WALLS, one_side)
    assert outcome(*scenes, all_round=False).lead < 1 < CREDIBLE < outcome(*scenes).lead
