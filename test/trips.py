"""Scenarios and in-process runs for the tests."""
from pathlib import Path

import pytest

from hybrid_nav_ros.navigator import Parameters
from hybrid_nav_ros.sim.scenario import parse_scenario
from hybrid_nav_ros.sim.turtlebot import Run

ROOT = Path(__file__).resolve().parent.parent
RECORDINGS = ROOT.parent / 'shared' / 'recordings'
needs_recordings = pytest.mark.skipif(not RECORDINGS.is_dir(), reason='no recordings here')

ONE_DISC = {'start': [0, 0, 0], 'goal': [3, 0], 'discs': [[1.5, 0.1, 0.2], [1, 3, 0.3]]}


def box(left, bottom, right, top):
    return [[left, bottom], [right, bottom], [right, top], [left, top]]


ROOM = box(-1, -2, 4, 2)


def start(entries=ONE_DISC, seed=0, quirks=None, **parameters):
    return Run(parse_scenario({**entries, 'quirks': quirks or entries.get('quirks', {})}),
               Parameters(**parameters), seed)


def watch(run, until=float('inf')):
    """Step until the trip is over or a time has come; return (time, command, status) rows."""
    rows = []
    while not run.over and run.simulation.time < until:
        time = run.simulation.time
        run.step()
        rows.append((time, run.command, run.navigator.status))
    return rows


def timeline(run):
    """Run to the end, and return the time, phase and status at each change of the trip's phase."""
    rows = []
    while not run.over:
        run.step()
        phase = run.navigator.snapshot().intent.phase
        if phase and not (rows and rows[-1][1] is phase):
            rows.append((run.simulation.time, phase, run.navigator.status))
    return rows


def tamper(run, source, change):
    """Pass the simulation's scans or odometry through `change(message, time)`."""
    original = getattr(run.simulation, source)

    def changed():
        message = original()
        return message and change(message, run.simulation.time)

    setattr(run.simulation, source, changed)
    return run


def arrive(run, clearance=0.09):
    result = run.finish()
    assert result.outcome == 'reached', result.reason
    assert result.least_clearance >= clearance
    return result
