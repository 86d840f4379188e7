"""Options that several subcommands share."""
import argparse
import sys
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from hybrid_nav_ros.errors import ConfigError, HybridNavError
from hybrid_nav_ros.settings import values
from hybrid_nav_ros.settings.overruled import overruled
from hybrid_nav_ros.settings.parameter_files import ours, parse_assignments, read_parameter_file
from hybrid_nav_ros.settings.parameters import Parameters, checked_values
from hybrid_nav_ros.traces.writer import TraceWriter


def add_parameter_options(parser: argparse._ActionsContainer) -> None:
    parser.add_argument('--params', metavar='FILE', action='append', default=[],
                        help='a ROS 2 parameter file, or a shipped one such as paper')
    parser.add_argument('-p', dest='assignments', metavar='NAME:=VALUE', action='append',
                        default=[], help='set a parameter; wins over the files')


def add_namespace_option(parser: argparse.ArgumentParser, default: str = '/') -> None:
    parser.add_argument('--namespace', default=default, help="the robot's namespace")


def add_trace_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument('--trace', metavar='FILE',
                        help='write a CSV with a row for each tick; an older FILE is renamed')


def assigned_parameters(arguments: argparse.Namespace) -> dict[str, Any]:
    """Return the checked values of the -p options."""
    return checked_values(ours(parse_assignments(arguments.assignments)))


def given_parameters(arguments: argparse.Namespace) -> dict[str, Any]:
    """Return the checked values of just those parameters that the user gave, but for `trace`.

    Any that another overrules is pointed out.
    """
    given: dict[str, Any] = {}
    for file in arguments.params:
        given.update(ours(read_parameter_file(file)))
    assigned = assigned_parameters(arguments)
    if assigned.get('trace') and 'trace' not in arguments:
        raise ConfigError('this command makes many runs, and writes no trace: use simulate')
    given.update(assigned)
    given.pop('trace', None)
    checked = Parameters(**given)
    law = getattr(arguments, 'controller', None)  # --controller wins over the parameter
    if getattr(arguments, 'robot', None) != 'point':  # which has no wheels, guard or LiDAR mount
        for sentence in overruled(checked.updated({'controller': law} if law else {})):
            warn(sentence)
    return given


def trace_file(arguments: argparse.Namespace) -> str:
    """Return the file of --trace or -p, or ''. One in a dump was meant for the robot's own run."""
    file = arguments.trace or assigned_parameters(arguments).get('trace')
    return values.file_name('--trace', file)


@contextmanager
def tracing(arguments: argparse.Namespace,
            further_columns: Sequence[str] = ()) -> Iterator[TraceWriter | None]:
    """Open the trace that was asked for, if any. Raise at the end if it is not complete."""
    file = trace_file(arguments)
    if not file:
        yield None
        return
    with closing(TraceWriter(Path(file), further_columns)) as writer:
        if writer.notice:
            warn(writer.notice)
        yield writer
    if writer.problem:
        raise HybridNavError(writer.problem)


def warn(sentence: str) -> None:
    print(f'warning: {sentence}', file=sys.stderr)
