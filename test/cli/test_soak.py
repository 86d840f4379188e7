import json
import shlex
import signal

import pytest

from hybrid_nav_ros.cli.main import main
from hybrid_nav_ros.sim.scenario import parse_scenario
from hybrid_nav_ros.sim.soak.tally import Tally
from hybrid_nav_ros.sim.soak.trips import Contact, Verdict, random_trip
from hybrid_nav_ros.sim.turtlebot import run_turtlebot


@pytest.fixture
def soak(tmp_path, capsys):
    def call(*words):
        status = main(['soak', '--out', str(tmp_path / 'my failures'), *map(str, words)])
        return status, *capsys.readouterr()
    return call


def test_report_is_of_the_same_trips_on_any_number_of_cores(soak):
    status, out, _ = soak('--trips', 3, '--seed', 3, '--jobs', 2, '-p', 'goal:=[90, 0]')
    trips = [parse_scenario(random_trip(3, number)) for number in range(3)]
    outcomes = [run_turtlebot(trip).outcome for trip in trips]
    assert all(trip.shortest for trip in trips)
    assert f'arrivals: {outcomes.count("reached")} of 3 reachable' in out
    assert out.count('contacts with') == out.count(': 0\n') == 3
    assert (status, outcomes) == (0, ['reached'] * 3)


def test_failure_is_kept_and_its_command_repeats_it(soak, capsys, monkeypatch):
    results = []

    def cut_short(run):
        """End every run as a timeout, however well the Navigator drives."""
        for _ in range(150):
            run.step()
        results.append(run.simulation.result('driving', 'cut short', 0))
        return results[-1]

    monkeypatch.setattr('hybrid_nav_ros.sim.turtlebot.Run.finish', cut_short)
    status, out, _ = soak('--trips', 2, '--seed', 5, '--jobs', 1, '-p', 'max_linear_speed:=0.2')
    commands = [shlex.split(line) for line in out.splitlines() if 'hybrid-nav simulate' in line]
    assert (status, len(commands), 'of which 2 failed' in out) == (1, 2, True)
    for command, first in zip(commands, results):
        assert main([*command[1:], '--json']) == 1
        assert first.length > 0.3
        assert json.loads(capsys.readouterr().out)['path'] == first.path.tolist()


def test_tally_counts_by_the_truth(monkeypatch):
    monkeypatch.setattr('hybrid_nav_ros.sim.soak.tally.USUAL', (10, 100))
    tally, trip = Tally(), {'shortest': 5, 'people': [], 'carts': []}
    for verdict in (
            Verdict(trip, True, 'reached', '', 1.1, miss=0.1, bumped=('cart',)),
            Verdict(trip, True, 'reached', 'as near as it can', miss=0.3, explained=True),
            Verdict(trip, False, 'missed', '', miss=0.5),
            Verdict(trip, False, 'collided', '', contact=Contact.SUDDEN)):
        tally.add(verdict)
    # Over 2 of 4 fail by a chance of 4 × 0.1³ × 0.9 + 0.1⁴ = 0.4 %, and over 1 by 5 %.
    for words in ('2 failed', 'up to 2 here', '1 of 4 reachable', 'off: 2, of which 1 without',
                  'mean 0.300 m, worst 0.500', 'stands: 0', 'too late to be avoided: 1',
                  '0 people, 1 carts'):
        assert words in tally.summary()


def test_crash_is_a_failure_like_any_other(soak, tmp_path, monkeypatch):
    monkeypatch.setattr('hybrid_nav_ros.navigator.Navigator.step', lambda *_: 1 / 0)
    status, out, _ = soak('--trips', 1)
    assert (status, 'crashed: ZeroDivisionError' in out) == (1, True)
    assert (tmp_path / 'my failures/soak_0_0.yaml').is_file()


def test_killed_soak_reports_what_it_drove(soak, monkeypatch):
    def drive(seed, parameters, number):
        if number == 2:
            signal.raise_signal(signal.SIGTERM)
        return Verdict({'shortest': 5}, True, 'reached', '', miss=0.0)

    monkeypatch.setattr('hybrid_nav_ros.cli.soak.drive_trip', drive)
    before = signal.getsignal(signal.SIGTERM)
    status, out, _ = soak('--trips', 5, '--jobs', 1)
    assert (status, 'trips: 2,' in out, signal.getsignal(signal.SIGTERM)) == (130, True, before)


@pytest.mark.parametrize('words, cause', [
    (('--trips', 0), '--trips'), (('--seed', -1), '--seed'), (('--jobs', 0), '--jobs'),
    (('-p', 'gama:=2'), "'gamma'"), (('--out', __file__), 'cannot be made')])
def test_bad_input_exits_2_with_its_cause(soak, words, cause):
    status, out, error = soak(*words)
    assert (status, out) == (2, '')
    assert cause in error
