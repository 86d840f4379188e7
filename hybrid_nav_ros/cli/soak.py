"""`hybrid-nav soak`: many random trips on every core, with each failure kept as a scenario."""
import argparse
import os
import shlex
import signal
from collections.abc import Callable, Generator
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import closing
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import yaml
from tqdm import tqdm

from hybrid_nav_ros.cli.options import add_parameter_options, given_parameters
from hybrid_nav_ros.errors import ConfigError, HybridNavError
from hybrid_nav_ros.settings import values
from hybrid_nav_ros.settings.parameter_files import NODE_NAME, SECTION
from hybrid_nav_ros.settings.parameters import Parameters
from hybrid_nav_ros.sim.driver import NO_GOAL
from hybrid_nav_ros.sim.scenario import MAX_SEED
from hybrid_nav_ros.sim.soak.tally import Tally
from hybrid_nav_ros.sim.soak.trips import Verdict, drive_trip

MAX_TRIPS = 100_000  # most of a day on one core
MAX_JOBS = 256  # each is a process of about 100 MB


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument('--trips', type=int, default=100, metavar='N', help='default: %(default)s')
    parser.add_argument('--seed', type=int, default=0, metavar='S', help='default: %(default)s')
    add_parameter_options(parser)
    parser.add_argument('--jobs', type=int, default=min(_cores(), MAX_JOBS), metavar='J',
                        help='trips at a time (default: %(default)s, one for each core)')
    parser.add_argument('--out', type=Path, default=Path('results'), metavar='FOLDER',
                        help='where failed trips go (default: %(default)s)')


def run(arguments: argparse.Namespace) -> int:
    values.number('--trips', arguments.trips, 1, MAX_TRIPS)
    values.number('--seed', arguments.seed, 0, MAX_SEED)
    values.number('--jobs', arguments.jobs, 1, MAX_JOBS)
    given = {name: value for name, value in given_parameters(arguments).items()
             if name not in NO_GOAL}
    try:
        arguments.out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ConfigError(f'{arguments.out}: cannot be made: {error.strerror}') from None
    tally, trips = Tally(), arguments.trips
    verdicts = _drive(partial(drive_trip, arguments.seed, Parameters(**given)), trips,
                      min(arguments.jobs, trips))
    # A plain kill would leave the workers running, and lose the report.
    on_kill = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with closing(verdicts), tqdm(verdicts, total=trips, unit='trip', disable=None) as progress:
            for verdict in progress:
                tally.add(verdict)
                if not verdict.passed:
                    progress.set_postfix(failed=int(tally.counts['failures']))
                    blame = f' ({verdict.contact.value})' if verdict.contact else ''
                    progress.write(f'{verdict.outcome}: {verdict.reason}{blame}\n'
                                   f'  {_keep(verdict.entries, given, arguments.out)}')
    finally:  # an interrupted soak still reports what it drove
        signal.signal(signal.SIGTERM, on_kill)
        print(tally.summary())
    return 1 if tally.counts['failures'] else 0


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, 'sched_getaffinity') else os.cpu_count() or 1


def _drive(trip: Callable[[int], Verdict], count: int, jobs: int) -> Generator[Verdict, None, None]:
    """Yield each trip's verdict as it ends."""
    if jobs == 1:
        yield from map(trip, range(count))
        return
    # Ctrl-C ends the workers at once, with no traceback.
    pool = ProcessPoolExecutor(jobs, get_context('spawn'), signal.signal,
                               (signal.SIGINT, signal.SIG_DFL))
    try:
        for future in as_completed(pool.submit(trip, number) for number in range(count)):
            yield future.result()
    except BrokenProcessPool:
        raise HybridNavError('a worker was killed: if memory ran out, lower --jobs') from None
    finally:
        pool.shutdown(cancel_futures=True)


def _keep(entries: dict[str, Any], given: dict[str, Any], folder: Path) -> str:
    """Write a trip and any parameters that it was driven with; return the command to repeat it."""
    words = ['hybrid-nav', 'simulate', _write(folder / f'{entries["name"]}.yaml', entries)]
    if given:
        words += ['--params', _write(folder / f'{entries["name"]}.params.yaml',
                                     {NODE_NAME: {SECTION: given}})]
    return shlex.join(words)


def _write(file: Path, content: dict[str, Any]) -> str:
    """Return the file's name in a form that cannot be taken for an option."""
    try:
        file.write_text(yaml.safe_dump(content, default_flow_style=None, sort_keys=False), 'utf-8')
    except OSError as error:
        raise ConfigError(f'{file}: cannot be written: {error.strerror}') from None
    return f'./{file}' if str(file).startswith('-') else str(file)
