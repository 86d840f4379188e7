"""What a trace holds, and what becomes of it when the disk or the process fails."""
import csv
import json
import os
import resource
import subprocess
import sys
import time

import numpy as np
import pytest
from trips import ONE_DISC, ROOM, ROOT, arrive, box, watch

from hybrid_nav_ros.cli.main import main
from hybrid_nav_ros.plane import Pose
from hybrid_nav_ros.sim.scenario import parse_scenario
from hybrid_nav_ros.sim.turtlebot import Run
from hybrid_nav_ros.traces import spool
from hybrid_nav_ros.traces.columns import COLUMNS
from hybrid_nav_ros.traces.reader import read_trace
from hybrid_nav_ros.traces.writer import TraceWriter

SHORT = {'start': [0, 0, 0], 'goal': [0.3, 0], 'discs': [[1, 1, 0.2]]}
SIMULATE = [sys.executable, '-m', 'hybrid_nav_ros.cli', 'simulate']


@pytest.fixture
def file(tmp_path):
    return tmp_path / 'run.csv'


@pytest.fixture
def simulate(tmp_path, capsys):
    def call(entries, *words):
        (tmp_path / 'trip.json').write_text(json.dumps(entries))
        status = main(['simulate', str(tmp_path / 'trip.json'), '--json', *map(str, words)])
        out, error = capsys.readouterr()
        return status, json.loads(out or '{}'), error
    return call


def rows_of(file):
    with file.open(newline='', encoding='utf-8') as stream:
        return list(csv.DictReader(stream))


def table(rows, *names):
    return np.array([[float(row[name]) for name in names] for row in rows])


def test_a_trace_agrees_with_the_result_and_does_not_change_it(simulate, file):
    _, result, _ = simulate(ONE_DISC, '--trace', file, '-p', 'gamma:=2')
    assert result['path'] == simulate(ONE_DISC, '-p', 'gamma:=2')[1]['path']
    rows = rows_of(file)
    assert table(rows, 'true_x', 'true_y') == pytest.approx(np.array(result['path'][:-1]), abs=1e-5)
    assert [row['mode'] for row in rows] == result['modes'][1:]
    assert np.diff(table(rows, 'time').ravel()) == pytest.approx(0.05)
    assert table(rows, 'x', 'y') == pytest.approx(table(rows, 'true_x', 'true_y'), abs=0.05)
    assert table(rows, 'true_clearance', 'clearance').min(axis=0) == pytest.approx(
        result['least_clearance'], abs=0.03)
    assert table(rows, 'v').sum() * 0.05 == pytest.approx(result['length'], rel=0.03)
    assert {(row['gamma'], row['controller'], row['format']) for row in rows} == {
        ('2', 'hybrid', '1')}
    avoiding = [row for row in rows if row['mode'] == 'avoid']
    assert table(avoiding, 'disc_x', 'disc_y', 'disc_radius').mean(axis=0) == pytest.approx(
        [1.5, 0.1, 0.5], abs=0.03)
    direct = [row for row in rows if row['mode'] == 'direct'][-5:]
    assert table(direct, 'u_x', 'u_y') == pytest.approx(
        2 * ([3, 0] - table(direct, 'x', 'y')), abs=0.05)


def test_a_trace_stays_in_the_room_frame_when_the_robot_is_carried(file):
    scenario = parse_scenario({'start': [0, 0, 0], 'goal': [3, 0],
                               'polygons': [ROOM, box(1, 1, 1.6, 2), box(3, -2, 4, -1.2)]})
    run = Run(scenario, trace=(writer := TraceWriter(file)))
    watch(run, until=6)
    run.simulation.put_down(Pose(0.5, -0.6, 0.8))
    run.navigator.forget(carried=True)
    arrive(run)
    writer.close()
    x, y, true_x, true_y, u_x, u_y = table(rows_of(file)[-40:-39], 'x', 'y', 'true_x', 'true_y',
                                           'u_x', 'u_y')[0]
    assert (x, y) == pytest.approx((true_x, true_y), abs=0.06)
    assert (u_x, u_y) == pytest.approx((1.5 * (3 - x), -1.5 * y), abs=0.06)


def test_the_point_robot_s_trace_has_every_coordinate(simulate, file):
    ball = {'start': [-2, 0, 0.1], 'goal': [2, 0, 0], 'discs': [[0, 0, 0, 1]]}
    _, result, _ = simulate(ball, '--robot', 'point', '--trace', file)
    rows = rows_of(file)
    assert table(rows, 'x', 'y', 'x_3') == pytest.approx(np.array(result['path']), abs=1e-5)
    assert np.linalg.norm(table(rows, 'u_x', 'u_y', 'u_3'), axis=1) == pytest.approx(
        table(rows, 'v').ravel(), abs=1e-4)


def test_a_replay_s_trace_has_what_was_seen_and_no_truth(file, tmp_path):
    pytest.importorskip('rosbags')
    pytest.importorskip('matplotlib')
    assert main(['replay', str(ROOT / 'test/data/gazebo'), '--odom', '/odom', '--trace', str(file),
                 '--plot', str(tmp_path / 'a.png')]) == 0
    trace = read_trace(file)
    assert np.isnan(trace.numbers['true_x']).all() and np.isfinite(trace.numbers['x']).any()
    assert len(trace.shapes['seen']) > 20


def test_older_files_are_kept(simulate, file):
    file.write_text('precious')
    assert 'is kept as run.1.csv' in simulate(SHORT, '--trace', file)[2]
    first = file.read_text()
    assert 'is kept as run.2.csv' in simulate(SHORT, '--trace', file, '--seed', 1)[2]
    assert [file.with_name(f'run.{n}.csv').read_text() for n in (1, 2)] == ['precious', first]


def test_a_file_that_cannot_be_made_is_refused_before_the_run(simulate, tmp_path):
    for file in (tmp_path, tmp_path / 'absent' / 'run.csv'):
        status, result, error = simulate(SHORT, '--trace', file)
        assert (status, result) == (2, {})
        assert f'{file}: cannot be written' in error


def test_text_stays_text_in_one_cell(file):
    writer = TraceWriter(file)
    writer.write({'time': 0, 'x': -1.5, 'controller': '=cmd()', 'reason': 'a, "b"\r\nc\udc80'})
    writer.close()
    row, = rows_of(file)
    assert (row['x'], row['controller'], row['reason']) == ('-1.5', "'=cmd()", 'a, "b" c?')


def test_a_stuck_disk_costs_rows_but_neither_time_nor_memory(file, monkeypatch):
    monkeypatch.setattr(spool, 'MAX_BACKLOG', 2000)
    os.mkfifo(file)  # Nobody reads it yet, so any write would wait for ever.
    writer = TraceWriter(file)
    for tick in range(1000):
        writer.write({'time': tick})
    assert 'the disk is too slow' in writer.problem
    with file.open() as stream:
        writer.close()
        text = stream.read()
    assert 1900 < len(text) <= 2000 and text.endswith(',1\n')


def test_a_full_disk_leaves_whole_rows_and_the_run_ends(file):
    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000))

    done = subprocess.run([*SIMULATE, 'paper_arena', '--trace', file], capture_output=True,
                          text=True, cwd=ROOT, preexec_fn=limit_files,
                          env={**os.environ, 'PYTHONDONTWRITEBYTECODE': '1'})
    assert done.returncode == 2 and 'reached' in done.stdout and 'is cut short' in done.stderr
    assert {row['format'] for row in rows_of(file)} == {'1'}


def test_a_killed_run_leaves_a_readable_file(file):
    with subprocess.Popen([*SIMULATE, 'homecoming', '--trace', file], cwd=ROOT) as process:
        while process.poll() is None and not (file.exists() and file.stat().st_size > 20_000):
            time.sleep(0.01)
        process.kill()
    assert process.returncode == -9
    assert len(read_trace(file).numbers['time']) > 50


def test_the_manual_names_every_column():
    manual = (ROOT / 'docs/research.md').read_text('utf-8')
    assert [name for name in COLUMNS if f'`{name}`' not in manual] == []
