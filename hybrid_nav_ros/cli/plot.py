"""`hybrid-nav plot`: the traces of runs, drawn over each other."""
import argparse
import os
from pathlib import Path

from hybrid_nav_ros.cli.options import warn
from hybrid_nav_ros.errors import ConfigError
from hybrid_nav_ros.settings import values
from hybrid_nav_ros.settings.documents import naming
from hybrid_nav_ros.settings.extras import require
from hybrid_nav_ros.tools.overlay.curves import Curves, curves_of
from hybrid_nav_ros.tools.overlay.figure import draw_overlay
from hybrid_nav_ros.traces.reader import MAX_BYTES, read_trace

MAX_TRACES = 10  # as many as there are colours to tell apart
SUFFIXES = ('.png', '.pdf', '.svg')


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument('traces', nargs='+', type=Path, metavar='TRACE',
                        help=f'up to {MAX_TRACES} files that --trace wrote')
    parser.add_argument('-o', '--out', type=Path, default=Path('plot.png'), metavar='IMAGE',
                        help=f'a {" or ".join(SUFFIXES)} file (default: %(default)s)')
    parser.add_argument('--discs', action='store_true',
                        help='show the dilated discs and the virtual destinations')


def run(arguments: argparse.Namespace) -> int:
    require('matplotlib')
    files = arguments.traces
    if len(files) > MAX_TRACES:
        raise ConfigError(f'there are {len(files)} traces; the limit is {MAX_TRACES}')
    if sum(os.path.getsize(file) for file in files if os.path.isfile(file)) > MAX_BYTES:
        raise ConfigError(f'the traces are larger than the limit of {MAX_BYTES:,} bytes in all')
    if arguments.out.suffix.lower() not in SUFFIXES:
        raise values.refusal('--out', str(arguments.out), f'a {" or ".join(SUFFIXES)} file')
    stems_differ = len({file.stem for file in files}) == len(files)
    runs = [_read(file, file.stem if stems_differ else str(file)) for file in files]
    for curves in runs:
        print(curves.summary())
    draw_overlay(runs, arguments.out, arguments.discs)
    print(f'picture: {arguments.out}')
    return 0


def _read(file: Path, name: str) -> Curves:
    trace = read_trace(file)
    for warning in trace.warnings:
        warn(f'{file}: {warning}')
    with naming(file):
        return curves_of(trace, name)
