"""`hybrid-nav replay`: a rosbag2 through the Navigator, with no ROS."""
import argparse
from pathlib import Path

from tqdm import tqdm

from hybrid_nav_ros.cli import options
from hybrid_nav_ros.settings.parameters import Parameters
from hybrid_nav_ros.tools.replay.bag import read_bag
from hybrid_nav_ros.tools.replay.playback import play


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument('bag', type=Path, metavar='BAG', help='a rosbag2, in sqlite3 or MCAP')
    options.add_parameter_options(parser)
    options.add_trace_option(parser)
    parser.add_argument('--scan', metavar='TOPIC', help='needed only if there are several')
    parser.add_argument('--odom', metavar='TOPIC', help='likewise')
    parser.add_argument('--plot', type=Path, default=Path('replay.png'), metavar='IMAGE')
    parser.epilog = 'The goal is 2 m ahead of the first pose, unless given: -p "goal:=[3, 1]".'


def run(arguments: argparse.Namespace) -> int:
    events = read_bag(arguments.bag, arguments.scan, arguments.odom)
    parameters = Parameters(**options.given_parameters(arguments))
    with options.tracing(arguments) as trace:
        playback = play(tqdm(events, unit=' messages', disable=None, leave=False), parameters,
                        trace)
        print(playback.summary())
        playback.plot(arguments.bag.name, arguments.plot)
        print(f'picture: {arguments.plot}')
    return 0
