"""`hybrid-nav doctor`: listen to a robot, and give each problem with its cure."""
import argparse

from hybrid_nav_ros.cli.options import add_namespace_option
from hybrid_nav_ros.settings import values
from hybrid_nav_ros.settings.extras import require
from hybrid_nav_ros.tools.doctor.diagnosis import diagnose

LISTEN_FOR = 5.0  # s: a node that misses our first call is found by its own, made every 3 s


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_namespace_option(parser)
    parser.add_argument('--seconds', type=float, default=LISTEN_FOR,
                        help='how long to listen (default: %(default)g); less can miss a node')


def run(arguments: argparse.Namespace) -> int:
    require('rclpy')
    from hybrid_nav_ros.tools.doctor.survey import take_survey
    duration = values.number('--seconds', arguments.seconds, 1, 120)
    print(f'listening for {duration:g} s; the robot will not move', flush=True)
    findings = diagnose(take_survey(arguments.namespace, duration))
    for text, cure in findings:
        print(f'PROBLEM {text}\n        cure: {cure}' if cure else f'ok      {text}')
    return int(any(cure for _, cure in findings))
