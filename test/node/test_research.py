"""A user's law and a trace in the node, and what may not be changed while it runs."""
import csv
import subprocess

import pytest

pytest.importorskip('rclpy', reason='needs ROS 2, or the ros extra')

from rig import CLI, OPEN
from trips import ROOT

EXAMPLE = ROOT / 'examples/sliding_law.py'


def rows_of(file):
    with file.open(newline='', encoding='utf-8') as stream:
        return list(csv.DictReader(stream))


def test_a_live_tuned_run_is_traced_up_to_a_kill(start_rig, tmp_path):
    file = tmp_path / 'run.csv'
    rig = start_rig(scenario=OPEN, goal=[3, 0], law_file=EXAMPLE, trace=file)
    rig.until(lambda: rig.pose.x > 0.1)
    assert all(result.successful for result in rig.set(controller='Sliding', gamma=0.5))
    rig.until(lambda: rig.pose.x > 0.4)
    rig.process.kill()
    rig.process.wait()
    rows = rows_of(file)
    last = rows[-1]
    assert [(row['controller'], row['gamma']) for row in (rows[0], last)] == [
        ('hybrid', '1.5'), ('Sliding', '0.5')]
    assert float(last['true_x']) == pytest.approx(rig.pose.x, abs=0.1)
    assert float(last['u_x']) == pytest.approx(0.5 * (3 - float(last['x'])), abs=0.1)
    assert any(row['obstacles'].startswith('seen ') for row in rows)


def test_no_live_parameter_names_a_file_but_a_dump_loads(start_rig, tmp_path):
    trace, intruder, mark = (tmp_path / name for name in ('run.csv', 'intruder.py', 'mark'))
    intruder.write_text(f'open({str(mark)!r}, "w")')
    rig = start_rig('--params-file', 'paper', law_file=EXAMPLE, trace=trace)
    for result in rig.set(law_file=str(intruder), trace=str(mark)):
        assert not result.successful and 'only at the start' in result.reason
    assert not rig.set(controller=str(intruder))[0].successful
    assert not mark.exists()
    for result in rig.set(law_file=str(EXAMPLE), trace=str(trace)):
        assert (result.successful, result.reason) == (True, '')
    emptied, chosen = rig.set(law_file='', controller='Sliding')
    assert emptied.successful and f'stays {EXAMPLE}' in emptied.reason and chosen.successful


def test_demo_takes_parameters_and_traces_the_truth(tmp_path):
    pytest.importorskip('matplotlib')
    file = tmp_path / 'a run: 1.csv'
    file.write_text('older')
    (tmp_path / 'short.yaml').write_text('start: [1, 1]\ngoal: [9, 1]\ndiscs: [[2, 2, 0.2]]\n')
    done = subprocess.run(
        [*CLI, 'demo', tmp_path / 'short.yaml', '--plot', tmp_path / 'a.png', '--trace', file,
         '--params', 'paper', '-p', 'speed_gain:=2', '-p', 'goal:=[0.3, 0]', '-p',
         'goal_frame:=start'], capture_output=True, text=True, cwd=ROOT, timeout=90)
    assert (done.returncode, 'is kept as a run: 1.1.csv' in done.stderr) == (0, True), done.stderr
    last = rows_of(file)[-1]
    assert (last['state'], last['speed_gain'], last['alignment_power']) == ('arrived', '2', '1')
    assert float(last['true_x']) == pytest.approx(1.3, abs=0.06)
