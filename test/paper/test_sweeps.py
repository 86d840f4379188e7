"""`hybrid-nav compare` over values, seeds and users' laws."""
import json
import sys

import numpy as np
import pytest
from trips import ROOT

from hybrid_nav_ros.cli.main import main
from hybrid_nav_ros.paper.experiments.rows import result_row
from hybrid_nav_ros.paper.experiments.sweep_report import summarise
from hybrid_nav_ros.sim.result import Result
from hybrid_nav_ros.sim.scenario import parse_scenario

SHORT = {'start': [0, 0, 0], 'goal': [1.3, 0], 'discs': [[0.65, 0.3, 0.1]]}
SPACE = {'start': [0, 0, 0], 'goal': [3, 0, 0], 'discs': [[1.5, 0.1, 0, 0.5]]}
EXAMPLE = f'law_file:={ROOT / "examples/sliding_law.py"}'


@pytest.fixture
def compare(tmp_path, capsys):
    def call(entries, *words):
        (tmp_path / 'trip.json').write_text(json.dumps(entries))
        status = main(['compare', str(tmp_path / 'trip.json'), '--out', str(tmp_path / 'out'),
                       *map(str, words)])
        report = tmp_path / 'out/scenario_001_trip.json'
        return json.loads(report.read_text()) if status == 0 else None, *capsys.readouterr()
    return call


@pytest.fixture
def no_matplotlib(monkeypatch):
    monkeypatch.setitem(sys.modules, 'matplotlib', None)


def test_a_sweep_gives_the_mean_and_the_spread_of_runs_that_simulate_repeats(compare, tmp_path,
                                                                             capsys):
    pytest.importorskip('matplotlib')
    report, out, _ = compare(SHORT, '--controller', 'hybrid', '--seed', 4, '--seeds', 2,
                             '--sweep', 'safety_margin:=0.2,0.1', '-p', 'gamma:=3')
    assert [(row['safety_margin'], row['reached']) for row in report['rows']] == [
        (0.1, 2), (0.2, 2)]
    lengths = []
    for seed in '45':
        main(['simulate', str(tmp_path / 'trip.json'), '--json', '--seed', seed,
              '-p', 'safety_margin:=0.2', '-p', 'gamma:=3'])
        lengths.append(json.loads(capsys.readouterr().out)['length'])
    assert [run['length (m)'] for run in report['runs'][2:]] == lengths
    mean, spread = np.mean(lengths), np.std(lengths, ddof=1)
    assert (report['rows'][1]['length (m)'], report['rows'][1]['length sd (m)']) == pytest.approx(
        (mean, spread))
    assert f'| hybrid | 0.2 | 2 of 2 | {mean:.3f} ± {spread:.3f} |' in out
    assert (tmp_path / 'out/scenario_001_trip.png').is_file()


def test_a_run_that_gave_up_does_not_shorten_the_mean():
    def run(outcome, end, clearance):
        result = Result(outcome, '', np.array([[0, 0], [end, 0]]), [], clearance, 4 * end, 1.0)
        return result_row(parse_scenario(SHORT), result, None)

    row, = summarise([run('reached', 1.5, 0.3), run('stopped', 0.5, 0.1)], 2)
    assert (row['reached'], row['length (m)'], row['length sd (m)']) == (1, 1.5, None)
    assert (row['duration (s)'], row['clearance (m)']) == pytest.approx((6, 0.2))


@pytest.mark.parametrize('words, laws', [
    ([], ['hybrid', 'quasi_optimal', 'hyperplanes', 'berkane', 'Sliding']),
    (['--controller', 'Sliding'], ['hybrid', 'Sliding']),
    (['-p', 'controller:=Sliding'], ['hybrid', 'Sliding']),
    (['--sweep', 'controller:=Sliding,berkane'], ['Sliding', 'berkane'])])
def test_a_user_s_law_joins_the_comparison(compare, no_matplotlib, words, laws):
    report, *_ = compare(SPACE, '-p', EXAMPLE, '-p', 'safety_margin:=0.2', *words)
    assert [(row['controller'], row['outcome']) for row in report['rows']] == [
        (law, 'reached') for law in laws]
    assert min(row['clearance (m)'] for row in report['rows']) > 0.19


@pytest.mark.parametrize('made, cause', [('pass', 'returned'), ('1 / 0', 'raised ZeroDivision')])
def test_a_law_that_fails_loses_and_the_table_says_why(compare, no_matplotlib, tmp_path, made,
                                                       cause):
    (tmp_path / 'bad.py').write_text(f'class Bad:\n    def __init__(self, gains): {made}\n'
                                     '    def velocity(self, *_): return "<b>"\n')
    report, out, _ = compare(SPACE, '-p', f'law_file:={tmp_path / "bad.py"}', '--controller', 'Bad')
    assert [row['outcome'] for row in report['rows']] == ['reached', 'stopped']
    assert f'the law Bad {cause}' in out and '<b>' not in out


@pytest.mark.parametrize('entries, words, cause', [
    (SHORT, '--sweep gama:=1,2', "'gamma'"), (SHORT, '--sweep gamma:=1,99', "gamma = '99'"),
    (SHORT, '--sweep gamma', 'NAME:=A,B,C'), (SHORT, '--sweep goal:=1,2', 'cannot vary goal'),
    (SHORT, '--sweep gamma:=1 --sweep patience:=2', 'one parameter'),
    (SHORT, '-p gamma:=1,2', 'use --sweep'), (SHORT, '--seeds 0', '--seeds'),
    (SHORT, '--seeds 1001', '1 to 1000'), (SHORT, '--controller Absent', 'Absent'),
    (SHORT, '--params papr', "'paper'"), (SPACE, '--sweep turn_gain:=1,2', 'no use for turn_gain'),
    (SPACE, '--controller vfh', 'needs 2')])
def test_mistakes_are_refused_before_anything_runs(compare, tmp_path, entries, words, cause):
    assert cause in compare(entries, *words.split())[2]
    assert not (tmp_path / 'out').exists()
