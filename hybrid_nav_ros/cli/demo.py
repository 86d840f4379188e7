"""`hybrid-nav demo`: controller and simulator as two processes, over DDS on loopback."""
import argparse
import sys
from pathlib import Path

from hybrid_nav_ros.cli import options
from hybrid_nav_ros.settings.extras import require
from hybrid_nav_ros.sim.plots import plot_run
from hybrid_nav_ros.sim.scenario import load_scenario


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument('scenario', nargs='?', default='paper_arena',
                        help='a scenario file, or a shipped scenario (default paper_arena)')
    options.add_parameter_options(parser)
    options.add_trace_option(parser)
    parser.add_argument('--plot', type=Path, default=Path('demo.png'), metavar='IMAGE')


def run(arguments: argparse.Namespace) -> int:
    require('rclpy')
    require('matplotlib')
    from hybrid_nav_ros.tools.demo import run_demo
    scenario = load_scenario(arguments.scenario)
    given = {**options.given_parameters(arguments), 'trace': options.trace_file(arguments)}
    result = run_demo(arguments.scenario, given, _show)
    print(f'\n{result.summary()}')
    plot_run(scenario, result, arguments.plot)
    print(f'picture: {arguments.plot}')
    return 0 if scenario.expects(result.outcome) else 1


def _show(time: float, status: dict[str, str]) -> None:
    left = '' if status['distance'] == 'nan' else f'{status["distance"]} m left'
    line = f'{time:5.1f} s  {status["state"]:8} {status["mode"]:7} {left:13} {status["reason"]}'
    if sys.stdout.isatty():
        print(f'\r{line[:79]:79}', end='', flush=True)
    elif time % 2 < 0.25:
        print(line, flush=True)
