"""CPU time of one thread, and memory.

Runs repeat exactly. A typical figure takes each tick at the fastest of three runs, which removes
what a busy or virtual machine adds; a tail is from a single pass, which does not.
"""
import gc
import time
import tracemalloc
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np

from benchmark.days import days
from benchmark.ticks import mapped, resident_mb, ticks
from benchmark.worlds import HALL, building, crowd, furnished_rooms, grid_of_discs, offices, rooms
from hybrid_nav_ros.law.hybrid import HybridController
from hybrid_nav_ros.law.scene import Scene
from hybrid_nav_ros.navigator import Goal, Grid, Navigator
from hybrid_nav_ros.plane import Floats, Mask
from hybrid_nav_ros.sim.scenario import parse_scenario
from hybrid_nav_ros.sim.turtlebot import Run

USUAL: dict[str, Any] = {'start': [0, 0, 0], 'goal': [20, 0.3], 'discs': grid_of_discs(10),
                         'polygons': [HALL, [[8, -1], [8.1, -1], [8.1, 1], [8, 1]]]}
SPELL = 15.0  # s driven for a scaling figure


def fastest(timed: Callable[[], Iterable[tuple[float, bool]]]) -> tuple[Floats, Mask]:
    """Run a sequence of (time, flag) thrice; return each step's least time, and its flag."""
    times, flags = np.min([list(timed()) for _ in range(3)], axis=0).T
    return times, flags > 0


def typical() -> Iterator[str]:
    for name, trips in (('rooms', rooms()), ('furnished rooms', furnished_rooms()),
                        ('rooms with people', rooms(people=True))):
        runs = [fastest(partial(ticks, entries)) for entries in trips]
        times, scanned = map(np.concatenate, zip(*runs))
        yield f'{name}: mean tick {times.mean():.2f} ms, with a scan {times[scanned].mean():.2f} ms'


def tails() -> Iterator[str]:
    for name, trips, grid in (('rooms', rooms(), None), ('rooms with people', rooms(True), None),
                              ('30 people in a hall', [{**USUAL, 'people': crowd(30)}], None),
                              ('a map of 16 million cells', [USUAL], building(4000))):
        times = [spent for entries in trips for spent, _ in ticks(entries, grid=grid)]
        yield (f'{name}, single pass: 99th percentile {np.percentile(times, 99):.1f} ms, '
               f'worst {max(times):.1f} ms')


def law() -> Iterator[str]:
    def timed(count: int) -> Iterator[tuple[float, bool]]:
        discs, goal = np.array(grid_of_discs(count)), np.array([18.0, 0.3])
        scene = Scene(goal, discs[:, :2], discs[:, 2] + 0.3, np.arange(count))
        controller, position = HybridController(), np.zeros(2)
        while np.linalg.norm(goal - position) > 0.01:
            began = time.thread_time()
            u = controller.velocity(position, scene)
            yield 1e3 * (time.thread_time() - began), bool(controller.mode)
            position = position + 0.005 * u / np.linalg.norm(u)

    for count in (10, 100):
        times, avoiding = fastest(partial(timed, count))
        yield (f'the law, {count} known discs: mean {1e3 * times[~avoiding].mean():.0f} µs direct, '
               f'{1e3 * times[avoiding].mean():.0f} µs avoiding')


def _cost(change: dict[str, Any], grid: Grid | None = None) -> Floats:
    """Return the mean tick, and the Navigator's peak memory."""
    entries = {**USUAL, **change}
    mean = fastest(partial(ticks, entries, grid=grid, seconds=SPELL))[0].mean()
    run, messages = Run(parse_scenario(entries)), []
    mapped(run.navigator, grid)
    while run.simulation.time < SPELL:  # recorded first, to leave the simulator's memory out
        run.step()
        messages.append((run.simulation.time, run.inputs))
    tracemalloc.start()
    navigator = Navigator()
    mapped(navigator, grid)
    navigator.set_goals([Goal(*entries['goal'])])
    for now, (odometry, scan) in messages:
        if odometry:
            navigator.add_odometry(odometry, now)
        if scan:
            navigator.add_scan(scan, now)
        navigator.step(now)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return np.array([mean, peak])


def scaling() -> Iterator[str]:
    usual = _cost({})
    for name, ratios in (
            ('beams', _cost({'quirks': {'beams': 7200}}) / usual),
            ('discs', _cost({'discs': grid_of_discs(100)}) / usual),
            ('people', _cost({'people': crowd(40)}) / _cost({'people': crowd(4)})),
            ("map's cells", _cost({}, building(4000)) / _cost({}, building(1265)))):
        slower, larger = ratios
        yield f'ten times the {name}: {slower:.1f} times the time, {larger:.1f} times the memory'


def hour() -> Iterator[str]:
    run = Run(parse_scenario({**USUAL, 'goal': [9, 3], 'people': crowd(5, 3600)}))
    for line in _rounds(run, [0j, 9 - 3j, 3j, 9 + 3j], 1200, 3):
        yield f'among people, {line}'


def patrol() -> Iterator[str]:
    entries, stops = offices()
    for line in _rounds(Run(parse_scenario(entries)), stops, 3600, 8):
        yield f'patrol with drift, {line}'


def _rounds(run: Run, stops: list[complex], spell: float, spells: int) -> Iterator[str]:
    """Drive from stop to stop, and report at the end of the first round after each `spell` (s)."""
    simulation, navigator = run.simulation, run.navigator
    run.step()  # gives the scenario's own goal, which the stops replace
    gc.freeze()  # as the node does, so that no tick pays for walking the libraries
    for end in spell * np.arange(1, spells + 1):
        total, count, worst, failed = 0.0, 0, 0.0, 0
        while simulation.time < end:
            for stop in stops:
                navigator.set_goals([Goal(stop.real, stop.imag)], frame='room')
                while navigator.snapshot().goals:
                    run.step()
                    total, count, worst = total + run.cpu_time, count + 1, max(worst, run.cpu_time)
                failed += navigator.status.state != 'arrived'
                # These records are the simulator's, and no part of the Navigator's memory.
                del simulation.path[1:], simulation.odometry_path[1:], simulation.modes[1:]
        yield (f'{simulation.time / 3600:.1f} h: mean tick {1e3 * total / count:.2f} ms, worst '
               f'{1e3 * worst:.1f} ms, {resident_mb():.1f} MB, {failed} '
               f'goals failed, {abs(simulation.base.pose.position - stops[-1]):.2f} m from the end'
               + f'; {simulation.contact}' * bool(simulation.contact))


MEASURES = {measure.__name__: measure
            for measure in (hour, typical, tails, law, scaling, patrol, days)}
USUAL_MEASURES = [name for name in MEASURES if name not in ('patrol', 'days')]  # Those are long.
