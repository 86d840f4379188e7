"""The parts of the comparison with Nav2 that need no ROS."""
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from benchmark.nav2.memory import megabytes
from benchmark.nav2.table import OF_ALL, OF_ARRIVALS, OF_FAIRNESS, table
from benchmark.nav2.trips import CELL, all_trips, write_map
from hybrid_nav_ros.sim.scenario import parse_scenario


def trial(stack, trip, **figures):
    blank = {key: 0 for _, key, _, _ in (*OF_ALL, *OF_ARRIVALS, *OF_FAIRNESS)}
    return {**blank, 'stack': stack, 'trip': trip, 'arrived': True, 'middleware': 'rmw_a',
            'to_people': None, **figures}


def test_lengths_are_compared_only_where_every_stack_arrived():
    lines = list(table([
        trial('ours', 'easy', length=1.1), trial('nav2', 'easy', length=1.2),
        trial('ours', 'hard', length=3), trial('nav2', 'hard', arrived=False, contact='a wall')]))
    assert lines[0] == '| | nav2 | ours |'
    assert {'| Arrivals | 1 | 2 |', '| Trips with a contact | 1 | 0 |',
            '| Length over the shortest that the body fits | 1.200 | 1.100 |',
            '| Least gap to people, median (m) | - | - |',
            '| Middleware | rmw_a | rmw_a |'} <= set(lines)


def test_memory_counts_a_page_once_and_whole_whoever_else_maps_it():
    code = 'own = b"x" * 20_000_000; print(flush=True); input()'
    twins = [subprocess.Popen([sys.executable, '-c', code], stdin=subprocess.PIPE,
                              stdout=subprocess.PIPE) for _ in range(2)]
    try:
        assert all(twin.stdout.readline() for twin in twins)
        sizes = dict(line.split()[:2] for line in Path(
            f'/proc/{twins[0].pid}/smaps_rollup').read_text().splitlines())
        resident, own = (int(sizes[name]) * 1024 / 1e6 for name in ('Rss:', 'Anonymous:'))
        assert megabytes([twins[0].pid]) == pytest.approx(resident, abs=0.5)
        assert megabytes(twin.pid for twin in twins) == pytest.approx(resident + own, abs=1.5)
    finally:
        for twin in twins:
            twin.communicate(b'\n')


def test_trips_are_of_four_kinds_and_their_map_is_true(tmp_path):
    trips = all_trips()
    assert [bool(trip.entries.get('people')) for trip in trips] == [False, False, False, True] * 4
    assert all('rough' in trip.entries['quirks'] and len(trip.entries['discs']) > 15
               for trip in trips[2::4])
    true = parse_scenario(trips[0].entries).world
    write_map(true, tmp_path / 'map.yaml')
    mapped = parse_scenario({'start': [0, 0], 'goal': [5, 0], 'map': str(tmp_path / 'map.yaml')})
    directions = np.exp(1j * np.linspace(0, 6, 60))
    errors = true.cast(0j, directions, 12) - mapped.world.cast(0j, directions, 12)
    assert 0 <= np.median(errors) < 1.5 * CELL
