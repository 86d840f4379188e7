import math

import numpy as np
import pytest
from scipy.optimize import least_squares
from trips import ONE_DISC, ROOM, box

from hybrid_nav_ros.errors import ScanError
from hybrid_nav_ros.navigator import Navigator, Odometry, Parameters, Pose, Scan
from hybrid_nav_ros.perception.discs import find_discs
from hybrid_nav_ros.perception.scan import check_scan
from hybrid_nav_ros.perception.store import MAX_POINTS
from hybrid_nav_ros.perception.timing import ArrivalClock
from hybrid_nav_ros.sim.lidar import MOUNTS, PERIOD, Lidar
from hybrid_nav_ros.sim.quirks import Quirks
from hybrid_nav_ros.sim.scenario import parse_scenario

HOME = Pose(0, 0, 0)


def world_of(discs=(), polygons=()):
    return parse_scenario({**ONE_DISC, 'discs': list(discs), 'polygons': list(polygons)}).world


def hits(world, origin=0j, first=-math.pi):
    rays = np.exp(1j * (first + np.linspace(0, math.tau, 720, endpoint=False)))
    ranges = world.cast(origin, rays, 12)
    return origin + ranges[np.isfinite(ranges)] * rays[np.isfinite(ranges)]


class Watcher:
    """A navigator without a goal, shown scans from given poses."""

    def __init__(self, model='standard', **quirks):
        self.navigator = Navigator(Parameters(lidar_x=MOUNTS[model].x))
        self.time = 0
        self.lidar = Lidar(Quirks(**quirks), model)

    def look(self, world, scans=1, pose=HOME, turning=0.0, spoil=lambda ranges: None):
        for _ in range(scans):
            self.time += PERIOD
            earlier = pose.advanced(0, -turning, PERIOD)
            scan = self.lidar.scan(world, earlier, pose, self.time)
            spoil(scan.ranges)
            for time, at in ((self.time - PERIOD + 1e-6, earlier), (self.time, pose)):
                self.navigator.add_odometry(Odometry(time, at), time)
            self.navigator.add_scan(scan, self.time)
            self.navigator.step(self.time)
        self.around = self.navigator.snapshot().surroundings

    def remembers(self, place, radius=0.3):
        return bool((np.abs(self.around.known - place) < radius).any())


@pytest.mark.parametrize('model, quirks', [
    ('standard', {}), ('lite', {'beams': 1080}), ('standard', {'clockwise': True, 'angle_min': 3}),
    ('standard', {'beams': 269, 'angle_min': 0, 'no_return': 0})])
@pytest.mark.parametrize('turning', [0, 1.9, -1.9])
def test_returns_land_on_the_obstacles(model, quirks, turning):
    world, watcher = world_of([[1.5, 0.5, 0.3]], [box(-0.8, -1, 2, 1.2)]), Watcher(model, **quirks)
    watcher.look(world, pose=Pose(0.3, -0.2, 2.0), turning=turning)
    points = watcher.around.seen
    assert len(points) > 150
    assert max(abs(world.distance(point)) for point in points) < 0.025


@pytest.mark.parametrize('three_point', [False, True])
def test_discs_are_recovered_wherever_the_seam_is(three_point):
    random = np.random.default_rng(1)
    for _ in range(30):
        radius, bearing = random.uniform(0.15, 0.4), random.uniform(-3, 3)
        centre = random.uniform(0.7, 1.5) * np.exp(1j * bearing)
        points = hits(world_of([[centre.real, centre.imag, radius], [9, 9, 0.01]]),
                      first=bearing + random.uniform(-0.1, 0.1))
        found, _ = find_discs(points[np.abs(points) < 3], 0j, three_point)
        tolerance = 0.02 if three_point else 1e-6
        assert found.centres == pytest.approx([centre], abs=tolerance)
        assert found.radii == pytest.approx([radius], abs=tolerance)


def test_fit_agrees_with_a_geometric_fit_on_noisy_arcs():
    random = np.random.default_rng(2)
    points = hits(world_of([[1.5, 0, 0.3]]))
    points *= 1 + random.normal(0, 0.002, len(points))
    x, y, radius = least_squares(lambda p: np.abs(points - p[0] - 1j * p[1]) - p[2], [2, 0, 1]).x
    found, _ = find_discs(points, 0j)
    assert (found.centres[0], found.radii[0]) == pytest.approx((complex(x, y), radius), abs=0.002)


def test_half_hidden_disc_fails_the_symmetry_test_but_not_the_fit():
    points = hits(world_of([[0.8, 0.2, 0.2], [2, 0.05, 0.4]]))
    assert find_discs(points, 0j, three_point=True)[0].radii == pytest.approx([0.2], abs=0.01)
    assert sorted(find_discs(points, 0j)[0].radii) == pytest.approx([0.2, 0.4])


@pytest.mark.parametrize('three_point', [False, True])
@pytest.mark.parametrize('outline', [
    box(1, -1, 1.1, 1), [[1, 0], [1.4, 0.4], [1.8, 0], [1.4, -0.4]], ROOM])
def test_walls_and_corners_are_not_discs(outline, three_point):
    found, not_round = find_discs(hits(world_of([], [outline])), 0j, three_point, 0.8)
    assert len(found.radii) == 0
    assert not_round.all()


def test_discs_keep_their_ids_as_the_view_turns():
    world, watcher, ids = world_of([[1, 1, 0.2], [1, -1, 0.3]]), Watcher(), set()
    for step in range(25):
        watcher.look(world, pose=Pose(0, 0, 0.25 * step), turning=0.25 / PERIOD)
        ids |= set(zip(watcher.around.discs.centres.imag.round(), watcher.around.disc_ids))
    assert len(ids) == 2


@pytest.mark.parametrize('polygons, scans', [([ROOM], 8), ([], 35)])
def test_what_has_left_is_forgotten(polygons, scans):
    watcher = Watcher()
    watcher.look(world_of([[1, 0, 0.2]], polygons), 10)
    assert watcher.remembers(1)
    watcher.look(world_of([], polygons), scans)
    assert not watcher.remembers(1)


@pytest.mark.parametrize('distance', [0.3, 0.7])
@pytest.mark.parametrize('first_scans', range(10, 15))
def test_a_leg_is_kept_however_its_blinks_fall(first_scans, distance):
    watcher, walls = Watcher(), [[[-1, -2], [-1, 2]], [[-1, 2], [1, 2]]]
    watcher.look(world_of([[distance, 0, 0.012]], walls), first_scans)
    for _ in range(10):
        watcher.look(world_of([], walls), 4)
        assert watcher.remembers(distance, 0.05)
        watcher.look(world_of([[distance, 0, 0.012]], walls))


def test_holes_in_a_wall_are_not_doorways():
    def hole(ranges):
        ranges[170:190] = np.inf

    watcher, wall = Watcher(), world_of([], [box(2, -2, 2.1, 2)])
    watcher.look(wall, 5)
    watcher.look(wall, 80, spoil=hole)
    assert all(watcher.remembers(complex(2, y), 0.06) for y in np.linspace(-1, 1, 40))


def test_false_hit_is_never_remembered_but_a_thin_pole_is():
    def sparkle(ranges):
        ranges[300:303] = 0.4

    watcher, world = Watcher(dropout=0), world_of([[1.5, 0, 0.01]], [ROOM])
    watcher.look(world, spoil=sparkle)
    assert not watcher.remembers(0, 0.6)
    assert np.abs(watcher.around.near).min() < 0.5  # the guard still takes it seriously
    watcher.look(world, 2)
    assert watcher.remembers(1.5, 0.05)


def test_what_lies_in_a_blind_sector_is_kept():
    watcher, world = Watcher(), world_of([[-0.6, 0, 0.01]], [ROOM])
    watcher.look(world, 5, Pose(0, 0, 0.6))
    for yaw in (0.3, 0.14):
        watcher.look(world, pose=Pose(0, 0, yaw))
    watcher.look(world, 100, Pose(0, 0, 0.14))
    assert np.abs(watcher.around.seen + 0.6).min() > 0.3
    assert watcher.remembers(-0.6, 0.05)


def test_memory_is_bounded():
    navigator, random = Navigator(), np.random.default_rng(3)
    for step in range(12):
        navigator.add_odometry(Odometry(step / 8, HOME), step / 8)
        ranges = np.repeat(random.uniform(1, 3 + step * 0.8, 4000), 5)
        navigator.add_scan(Scan(step / 8, 0, math.tau / len(ranges), ranges), step / 8)
        navigator.step(step / 8)
    assert 1000 < len(navigator.snapshot().surroundings.known) <= MAX_POINTS


@pytest.mark.parametrize('ranges, step, cause', [
    ([], 0.01, '0 beams'), ([1], 0.01, '1 beams'), (np.ones(10 ** 6), 1e-6, 'are accepted'),
    ([np.inf] * 269, 0.023, 'emitter'), ([np.nan] * 269, 0.023, 'emitter'),
    ([0] * 269, 0.023, 'emitter'), ([0.15] * 640, 0.0098, 'renderer'),
    ([0.1] * 640, 0.0098, 'covered'),
    ([1] * 90, 0, 'angles'), ([1] * 90, np.nan, 'angles'), ([1] * 90, 0.01, 'way ahead')])
def test_unusable_scan_is_refused_with_its_cause(ranges, step, cause):
    with pytest.raises(ScanError, match=cause):
        check_scan(Scan(0, 0, step, np.array(ranges, np.float32)), MOUNTS['standard'], False)


def test_a_backlog_after_an_outage_does_not_shift_the_clock():
    clock = ArrivalClock()
    for step in (*range(20), *range(60, 80)):
        clock.measured(step / 10, max(step / 10, 6.9 * (step >= 60)) + step * 1e-4)
    assert clock.jitter == pytest.approx(0, abs=0.01)


@pytest.mark.parametrize('offset', [0, 0.1, -5, 96 * 86400])
def test_a_delayed_message_is_dated_by_its_stamp_whatever_the_offset(offset):
    clock = ArrivalClock()
    for step in range(10):
        clock.measured(step / 10 + offset, step / 10)
    assert clock.measured(1.0 + offset, 1.3) == pytest.approx(1.0)
    assert clock.measured(1.4 + offset - 30, 1.4) == pytest.approx(1.4)  # the clock stepped back
