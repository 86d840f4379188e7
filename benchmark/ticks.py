"""Drives a scenario in this tree's simulator, with the Navigator of any release."""
import resource
import time
from collections.abc import Iterator
from dataclasses import astuple
from pathlib import Path
from types import ModuleType
from typing import Any

from hybrid_nav_ros import navigator as current
from hybrid_nav_ros.sim.scenario import parse_scenario
from hybrid_nav_ros.sim.simulation import Simulation

LONGEST = 120.0  # s, simulated: a trip that has not ended by then is waiting


def resident_mb() -> float:
    pages = int(Path('/proc/self/statm').read_text().split()[1])
    return pages * resource.getpagesize() / 1e6


def mapped(navigator: current.Navigator, grid: current.Grid | None) -> None:
    navigator.set_map(grid)
    navigator.place_map(current.Pose(0, 0, 0))


def ticks(entries: dict[str, Any], library: ModuleType = current, grid: current.Grid | None = None,
          seconds: float = LONGEST) -> Iterator[tuple[float, bool]]:
    """Yield each tick's CPU time (ms), and whether it had a scan."""
    scenario, navigator = parse_scenario(entries), library.Navigator()
    simulation = Simulation(scenario)
    mapped(navigator, grid)
    navigator.set_goals([library.Goal(*scenario.goal)])
    while (navigator.status.state not in ('arrived', 'failed') and not simulation.collided
           and simulation.time < seconds):
        odometry, scan, now = simulation.odometry(), simulation.scan(), simulation.time
        odometry = odometry and library.Odometry(odometry.stamp, library.Pose(*odometry.pose),
                                                 odometry.v, odometry.w)
        scan = scan and library.Scan(*astuple(scan))
        began = time.thread_time()
        if odometry:
            navigator.add_odometry(odometry, now)
        if scan:
            navigator.add_scan(scan, now)
        command = navigator.step(now)
        yield 1e3 * (time.thread_time() - began), scan is not None
        simulation.base.command(current.Command(*command))
        simulation.advance()
