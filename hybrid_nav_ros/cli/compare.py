"""`hybrid-nav compare`: the paper's experiments, or every method on your own scenarios."""
import argparse
import sys
from collections.abc import Iterator
from pathlib import Path

from hybrid_nav_ros.cli.studies import add_study_options, read_studies
from hybrid_nav_ros.errors import ConfigError, HybridNavError
from hybrid_nav_ros.paper.experiments import published
from hybrid_nav_ros.paper.experiments.many_worlds import many_worlds
from hybrid_nav_ros.paper.experiments.own_scenarios import Study
from hybrid_nav_ros.paper.experiments.report import Report
from hybrid_nav_ros.settings import values
from hybrid_nav_ros.settings.extras import require

PUBLISHED = {'lengths': published.lengths, 'sensing': published.sensing,
             'turtlebot': published.turtlebot, 'stuck': published.stuck}
EXPERIMENTS = (*PUBLISHED, 'worlds')
MAX_SEED = 2 ** 32 - 1  # the usual range of a seed, which JSON readers keep exact
MAX_WORLDS = 1_000_000  # about two days of running


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument('scenarios', nargs='*', metavar='FILE',
                        help="scenario files to run every method on, in place of the paper's")
    parser.add_argument('-e', '--experiment', action='append', choices=EXPERIMENTS,
                        help='run this experiment; may be repeated (default: all, if no FILE)')
    parser.add_argument('--out', type=Path, default=Path('results'), metavar='FOLDER',
                        help='where tables and figures go (default: %(default)s)')
    parser.add_argument('--seed', type=int, default=0,
                        help='of the worlds and the sensor noise (default: %(default)s)')
    parser.add_argument('--worlds', type=int, default=100, metavar='N',
                        help='size of the worlds experiment in 2D and in 3D; 7D gets a tenth '
                             '(default: %(default)s)')
    add_study_options(parser.add_argument_group('with FILE'))


def run(arguments: argparse.Namespace) -> int:
    """Write each report as it is ready. Return 1 if the worlds experiment finds a failure."""
    values.number('--seed', arguments.seed, 0, MAX_SEED)
    values.number('--worlds', arguments.worlds, 1, MAX_WORLDS)
    studies = read_studies(arguments)
    try:
        arguments.out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ConfigError(f'{arguments.out}: cannot be made: {error.strerror}') from None
    figures = _can_draw()
    passed = True
    for report in _reports(arguments, studies):
        report.write_tables(arguments.out, arguments.seed)
        if figures:
            report.write_figure(arguments.out)
        print(report.markdown(), flush=True)
        passed &= report.passed
    print(f'{"Tables and figures" if figures else "Tables"} are in {arguments.out}')
    return 0 if passed else 1


def _can_draw() -> bool:
    try:
        require('matplotlib')
    except HybridNavError as error:
        print(f'No figures: {error}', file=sys.stderr)
        return False
    return True


def _reports(arguments: argparse.Namespace, studies: list[Study]) -> Iterator[Report]:
    for name in dict.fromkeys(arguments.experiment or (() if studies else EXPERIMENTS)):
        yield from (many_worlds(arguments.seed, arguments.worlds) if name == 'worlds'
                    else PUBLISHED[name](arguments.seed))
    for number, study in enumerate(studies, 1):
        yield study.report(number, f'scenario {number} of {len(studies)}')
