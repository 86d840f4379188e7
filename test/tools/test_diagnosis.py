from dataclasses import replace

import numpy as np
import pytest

from hybrid_nav_ros.navigator import Odometry, Pose, Scan
from hybrid_nav_ros.tools.doctor.diagnosis import Endpoint, Survey, diagnose

BASE = Endpoint('/base', 'Twist', 'best effort')


def survey(scan_rate=8, skew=0.0, reading=2.0, **changes):
    scans = [(time, Scan(time, 0, np.pi / 180, np.full(360, reading)))
             for time in np.arange(0, 3, 1 / scan_rate)]
    poses = [(time, Odometry(time + skew, Pose(0, 0, 0))) for time in np.arange(0, 3, 0.05)]
    return Survey(**{'namespace': '/', 'scans': scans, 'poses': poses, 'namespaces': ['/'],
                     'publishers': {'hazard_detection': [BASE]},
                     'cmd_vel_takers': [BASE], **changes})


def test_healthy_robot_has_no_problem():
    findings = diagnose(survey())
    assert not any(cure for _, cure in findings)
    assert 'scan: 8.0 Hz' in str(findings)


@pytest.mark.parametrize('changes, words', [
    ({}, 'over 12.0 m they read distance +1.2% and turns -6.4% off, and veered +0.6° a metre'),
    ({'travelled': '0.3 m'}, 'too little'), ({'scan_matching': 'off'}, 'is off'),
    ({'scan_matching': 'the hall is empty'}, 'but the hall is empty')])
def test_the_wheels_errors_are_the_controllers(changes, words):
    report = {'scan_matching': 'ok', 'travelled': '12.0 m', 'distance_error': '+1.2 %',
              'turn_error': '-6.4 %', 'veer': '+0.6 deg/m', **changes}
    assert words in str(diagnose(survey(report=report)))


def test_an_outage_of_the_whole_robot_is_not_blamed_on_the_republisher():
    findings = diagnose(survey(scans=[], poses=[], publishers={}, namespaces=['/_do_not_use']))
    assert 'republisher' not in str(findings) and 'the robot is up' in str(findings)


@pytest.mark.parametrize('installed', [False, True])
@pytest.mark.parametrize('degrees', [360, 120])
def test_a_robot_with_another_base_gets_no_advice_about_the_create_3(installed, degrees):
    scan = Scan(0, -np.radians(degrees / 2), np.pi / 180, np.full(degrees, 2.0))
    findings = diagnose(survey(
        scans=[(time, replace(scan, stamp=time)) for time in np.arange(0, 3, 0.2)], publishers={},
        has_create3_messages=installed, namespaces=['/', '/other/_do_not_use']))
    assert not any(cure for _, cure in findings)
    assert 'republisher' not in str(findings) and 'irobot' not in str(findings)


def test_hidden_namespaces_are_never_named():
    hidden = ['/_internal/cliff_front_left', '/robot1/_do_not_use']
    assert '/_' not in str(diagnose(survey(scans=[], poses=[], namespaces=hidden)))


def test_messages_held_up_on_a_busy_machine_are_no_skew():
    poses = [(time + 0.3 * (time > 1), Odometry(time, Pose(0, 0, 0)))
             for time in np.arange(0, 4, 0.05)]
    assert not any(cure for _, cure in diagnose(survey(poses=poses)))


def test_a_simulated_clock_that_arrives_late_is_no_skew():
    assert not any(cure for _, cure in diagnose(survey(skew=0.3, simulated_clock=True)))


@pytest.mark.parametrize('changes, problem, cure', [
    ({'scan_rate': 2}, '2.0 Hz', 'Wi-Fi'), ({'skew': -96 * 86400}, '96 days behind', 'NTP'),
    ({'reading': np.inf}, '0% valid', 'emitter'), ({'reading': 0.15}, '0% valid', 'ogre2'),
    ({'scans': [], 'namespaces': ['/robot1']}, 'scan: no messages', '--namespace /robot1'),
    ({'poses': []}, 'odom: no messages', 'ROS_DOMAIN_ID'),
    ({'scans': [], 'namespaces': ['/_internal/ir', '/robot1']}, 'scan: no', '--namespace /robot1'),
    ({'poses': [], 'namespaces': ['/', '/_do_not_use']}, 'odom: no', 'create3_republisher'),
    ({'publishers': {'dock_status': [BASE]}}, 'bumps and cliffs', 'robot_publishers'),
    ({'controllers': ['/hybrid_nav'] * 2}, '2 controllers', 'stop the others'),
    ({'controllers': ['/base']}, 'nobody', 'base is up'),
    ({'cmd_vel_takers': []}, 'nobody', 'base is up')])
def test_each_problem_comes_with_its_cure(changes, problem, cure):
    found, = [finding for finding in diagnose(survey(**changes)) if finding.cure]
    assert problem in found.text
    assert cure in found.cure
