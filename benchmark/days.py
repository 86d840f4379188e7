"""A month of errands in one building, with a restart each morning and chairs moved each night."""
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from benchmark.ticks import resident_mb
from benchmark.worlds import CHAIR_LEGS, chair_legs, offices
from hybrid_nav_ros.navigator import Building, Goal, Navigator
from hybrid_nav_ros.plane import ORIGIN, Pose
from hybrid_nav_ros.sim.driver import Driver
from hybrid_nav_ros.sim.scenario import parse_scenario
from hybrid_nav_ros.sim.simulation import Simulation

DAYS = 30
ERRANDS = 3  # a day
MOVED = 4  # chairs a night, of 20
REPORT_EVERY = 5  # days
NEVER = 1e6  # s: when the scenario's own goal is given


class Day(Driver):
    """A run from power-on, with the odometry at zero."""

    def __init__(self, entries: dict[str, Any], start: Pose, building: Building, seed: int) -> None:
        quirks = {**entries['quirks'], 'goal_topic': NEVER}
        self.simulation = Simulation(parse_scenario(
            {**entries, 'start': list(start), 'quirks': quirks, 'seed': seed}))
        self.simulation.base.odometry = ORIGIN
        self.ticks: list[float] = []  # s of CPU time
        super().__init__(self.simulation, Navigator(building=building))

    def finish(self) -> bool:
        """Run until the order in hand ends, and tell whether the robot arrived untouched."""
        while self.navigator.busy and not self.simulation.collided:
            self.drive()
            self.ticks.append(self.cpu_time)
            self.simulation.advance()
        return self.navigator.status.state == 'arrived' and not self.simulation.collided


def days() -> Iterator[str]:
    entries, stops = offices()
    random = np.random.default_rng(1)
    day, truths = Day(entries, ORIGIN, Building(), 0), {}
    for number, stop in enumerate(stops):
        day.navigator.set_goals([Goal(stop.real, stop.imag)], frame='room')
        day.finish()
        day.navigator.name_place(f'room {number}')
        truths[f'room {number}'] = day.simulation.base.pose.position

    misses, ticks, failed = [], [], 0
    with tempfile.TemporaryDirectory() as folder:
        day.navigator.building.save(folder)
        for date in range(1, DAYS + 1):
            _move_chairs(entries['discs'], stops, random)
            day = Day(entries, day.simulation.base.pose, Building.load(folder), date)
            for name in random.choice(list(truths), ERRANDS, replace=False).tolist():
                day.navigator.go_to(name)
                failed += not day.finish()
                misses.append(abs(day.simulation.base.pose.position - truths[name]))
            day.navigator.building.save(folder)
            ticks += day.ticks
            if date % REPORT_EVERY == 0:
                size = sum(file.stat().st_size for file in Path(folder).iterdir())
                yield (f'to day {date}: {failed} errands failed, worst miss {max(misses):.2f} m, '
                       f'{len(day.navigator.building.keyframes)} keyframes, folder '
                       f'{size / 1e3:.0f} kB, {resident_mb():.0f} MB, mean tick '
                       f'{1e3 * np.mean(ticks):.2f} ms, worst {1e3 * max(ticks):.1f} ms')
                misses, ticks, failed = [], [], 0


def _move_chairs(legs: list[list[float]], middles: list[complex],
                 random: np.random.Generator) -> None:
    """Put some chairs elsewhere in their rooms."""
    for chair in random.choice(len(legs) // CHAIR_LEGS, MOVED, replace=False).tolist():
        first = CHAIR_LEGS * chair
        old = complex(*legs[first][:2])
        middle = min(middles, key=lambda each: abs(each - old))
        legs[first:first + CHAIR_LEGS] = chair_legs(middle, random.uniform(0, 2 * np.pi), random)
