"""`hybrid-nav world`: a scenario as a Gazebo world."""
import argparse
import shlex
import sys
from pathlib import Path

from hybrid_nav_ros.settings import values
from hybrid_nav_ros.sim.scenario import load_scenario
from hybrid_nav_ros.tools.gazebo.sdf import omissions, world_name, write_world


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument('scenario', help='a scenario file, or the name of a shipped one')
    parser.add_argument('--case', metavar='NAME', help='which scenario, if the file has several')
    parser.add_argument('--out', type=Path, metavar='FILE',
                        help="the .sdf file to write (default: the scenario's name, here)")


def run(arguments: argparse.Namespace) -> int:
    scenario = load_scenario(arguments.scenario, arguments.case)
    out = arguments.out or Path(f'{world_name(scenario)}.sdf')
    if out.suffix != '.sdf':
        raise values.refusal('--out', str(out), 'a file name that ends in .sdf')
    write_world(scenario, out)
    for sentence in (*scenario.warnings, *omissions(scenario)):
        print(f'warning: {sentence}', file=sys.stderr)
    print(f'Wrote {out}. To drive in it:\n'
          f'  ros2 launch hybrid_nav_ros gazebo.launch.py {shlex.quote(f"world:={out}")}')
    return 0
