"""`hybrid-nav`: each subcommand is a module with `add_arguments` and `run`."""
import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from hybrid_nav_ros.errors import HybridNavError
from hybrid_nav_ros.settings.threads import use_one_thread

COMMANDS = {
    'go': 'send the robot to named places',
    'place': 'name where the robot stands, or list, rename or remove the names',
    'building': 'draw a stored building, or export it as a map',
    'demo': 'drive the simulator over real DDS, and draw the run',
    'simulate': 'run one scenario, without ROS',
    'soak': 'drive many random trips, and keep each failure as a scenario',
    'compare': "rerun the paper's experiments, or compare methods on your scenarios",
    'plot': 'draw the traces of runs over each other',
    'replay': 'show what the navigator would have made of a rosbag2',
    'doctor': 'listen to a robot and report what is wrong, without moving it',
    'world': 'write a scenario as a Gazebo world',
}


def main(words: Sequence[str] | None = None) -> int:
    """Return 0 on success, 1 for a bad outcome and 2 for bad input."""
    use_one_thread()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors='backslashreplace')  # for a terminal that is not UTF-8
    words = sys.argv[1:] if words is None else words
    parser = argparse.ArgumentParser('hybrid-nav', description='Mapless TurtleBot 4 navigation.')
    subparsers = parser.add_subparsers(dest='command', required=True)
    for name, summary in COMMANDS.items():
        subparser = subparsers.add_parser(name, help=summary, description=summary)
        if name in words[:1]:  # the others' imports would only slow the start
            module = import_module(f'hybrid_nav_ros.cli.{name}')
            module.add_arguments(subparser)
    arguments = parser.parse_args(words)
    try:
        return int(module.run(arguments))
    except HybridNavError as error:
        print(f'error: {error}', file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
