"""What the releases ed96700 and 68c11c9 documented still works.

Their parameter files are held in settings/test_parameters.py.
"""
import json
import math
import re
import shlex
from importlib import import_module

import numpy as np
import pytest
from trips import ROOT

from hybrid_nav_ros.cli.main import main
from hybrid_nav_ros.navigator import Command
from hybrid_nav_ros.sim.scenario import load_scenario
from hybrid_nav_ros.sim.simulation import Simulation
from hybrid_nav_ros.tools.launch_logic import arguments

EVERY_KEY = ROOT / 'test/data/releases/every_key.yaml'
COMMON = 'goal goal_frame params_file namespace model rviz use_sim_time'


def test_a_stored_scenario_gives_the_messages_that_it_gave():
    simulation, poses, scans = Simulation(load_scenario(EVERY_KEY)), [], []
    for step in range(100):
        poses.append(simulation.odometry())
        scans.append(simulation.scan())
        simulation.base.command(Command(0.2, 0.6 * math.sin(step / 15)))
        simulation.advance('direct')
    poses, scans = list(filter(None, poses)), list(filter(None, scans))
    ranges = np.concatenate([scan.ranges for scan in scans])
    finite = ranges[np.isfinite(ranges)]
    summary = [len(poses), *poses[-1].pose, len(scans), scans[-1].stamp, len(finite), finite.sum()]
    assert summary == pytest.approx(  # as 68c11c9 computes it
        [43, 0.6478235, 0.0614689, -0.3894205, 32, 4.85, 8454, 19145.15], rel=1e-5)


def test_a_result_keeps_its_keys(capsys):
    assert main(['simulate', str(EVERY_KEY), '--json']) == 0
    result = json.loads(capsys.readouterr().out)
    kinds = {str: 'outcome reason name robot', float: 'length duration least_clearance ms_per_step',
             int: 'format seed bumped crowded', list: 'path modes robots', dict: 'parameters'}
    for kind, keys in kinds.items():
        assert {type(result[key]) for key in keys.split()} == {kind}
    assert result['format'] == 1


@pytest.mark.parametrize('line', [
    'demo a.yaml --plot a.png', 'doctor --namespace /robot1 --seconds 3',
    'simulate a.yaml --case a --robot point --sensing known --controller vfh --params a.yaml '
    '-p gamma:=2 --seed 1 --json --plot',
    'soak --trips 2 --seed 1 --params a.yaml -p gamma:=2 --jobs 1 --out a',
    'compare a.yaml -e lengths --experiment stuck --out a --seed 1 --worlds 2 --robot point '
    '--sensing lidar --margin 0.1 --params a.yaml',
    'replay a --params a.yaml -p gamma:=2 --scan /a --odom /b --plot a.png',
    'world a.yaml --case a --out a.sdf'], ids=lambda line: line.split()[0])
def test_each_command_takes_its_options(monkeypatch, line):
    words = shlex.split(line)
    monkeypatch.setattr(import_module(f'hybrid_nav_ros.cli.{words[0]}'), 'run', lambda _: 7)
    assert main(words) == 7


@pytest.mark.parametrize('declared, names', [
    (arguments.ROBOT, COMMON), (arguments.BUILT_IN, f'{COMMON} scenario speed'),
    (arguments.GAZEBO, f'{COMMON} world spawn headless')], ids=['turtlebot4', 'sim', 'gazebo'])
def test_each_launch_file_takes_its_arguments(declared, names):
    assert set(names.split()) <= {argument.name for argument in declared}


def test_the_manual_s_navigator_example_prints_what_it_says(capsys):
    manual = (ROOT / 'docs/library.md').read_text('utf-8')
    exec(re.findall(r'```python\n(.*?)```', manual, re.S)[1], {})
    assert capsys.readouterr().out == '0.20 m/s driving\n'
