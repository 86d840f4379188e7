"""`hybrid-nav simulate`: one scenario, in-process."""
import argparse
import json
import sys
from dataclasses import asdict
from pathlib import Path

from hybrid_nav_ros.cli import options
from hybrid_nav_ros.law.registry import CONTROLLERS
from hybrid_nav_ros.paper.point_robot import run_point_robot
from hybrid_nav_ros.paper.point_settings import point_arguments, unused_by_point
from hybrid_nav_ros.paper.point_trace import further_columns
from hybrid_nav_ros.settings import values
from hybrid_nav_ros.settings.extras import require
from hybrid_nav_ros.settings.parameters import Parameters
from hybrid_nav_ros.sim.plots import plot_run
from hybrid_nav_ros.sim.scenario import load_scenario
from hybrid_nav_ros.sim.turtlebot import run_turtlebot


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument('file', metavar='FILE', help='a scenario file, or a shipped scenario')
    parser.add_argument('--case', help='the scenario to take from a .jsonl file')
    parser.add_argument('--robot', choices=('turtlebot4', 'point'), default='turtlebot4',
                        help="point is the paper's robot, among spheres (default: %(default)s)")
    parser.add_argument('--sensing', choices=('lidar', 'known'),
                        help='whether the law gets fitted discs or the true ones (default: lidar '
                             'for the TurtleBot, known for the point)')
    parser.add_argument('--controller', metavar='NAME',
                        help=f'the law that steers: {", ".join(CONTROLLERS)}, or your own '
                             '(default: hybrid)')
    options.add_parameter_options(parser)
    options.add_trace_option(parser)
    parser.add_argument('--seed', type=int, help="of the noise (default: the scenario's, or 0)")
    parser.add_argument('--plot', type=Path, nargs='?', const=Path('run.png'), metavar='IMAGE',
                        help='draw the run (default run.png); a .gif is animated')
    parser.add_argument('--json', action='store_true', help='print the result as one JSON object')


def run(arguments: argparse.Namespace) -> int:
    if arguments.plot:
        require('matplotlib')
    scenario = load_scenario(arguments.file, arguments.case)
    given = options.given_parameters(arguments)
    seed = scenario.seed if arguments.seed is None else arguments.seed
    values.number('--seed', seed, 0, 2 ** 63)
    for warning in scenario.warnings:
        options.warn(warning)
    if arguments.controller:
        given['controller'] = arguments.controller
    with options.tracing(arguments, further_columns(len(scenario.goal))) as trace:
        if arguments.robot == 'point':
            if unused := unused_by_point(given):
                print(f'note: the point robot has no use for {", ".join(unused)}', file=sys.stderr)
            result = run_point_robot(scenario, sensing=arguments.sensing or 'known', trace=trace,
                                     **point_arguments(given))
        else:
            parameters = Parameters(**given)
            result = run_turtlebot(scenario, parameters, arguments.sensing or 'lidar', seed, trace)
            given = asdict(parameters)
        if arguments.json:
            print(json.dumps({**result.as_json(), 'name': scenario.name, 'robot': arguments.robot,
                              'seed': seed, 'parameters': given}))
        else:
            print(result.summary())
            if scenario.shortest:
                print(f'length over shortest: {result.length / scenario.shortest:.3f}')
        if arguments.plot:
            plot_run(scenario, result, arguments.plot)
    return 0 if scenario.expects(result.outcome) else 1
