"""What `hybrid-nav doctor` makes of what it heard. Needs no ROS."""
import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from hybrid_nav_ros.errors import ScanError
from hybrid_nav_ros.node.create3 import CREATE3_TOPICS, NO_HAZARDS, RELAY_HAZARDS
from hybrid_nav_ros.perception.odometry import Odometry
from hybrid_nav_ros.perception.scan import Scan, check_scan
from hybrid_nav_ros.perception.surroundings import Drift
from hybrid_nav_ros.perception.timing import ArrivalClock
from hybrid_nav_ros.plane import ORIGIN, Pose
from hybrid_nav_ros.settings.parameters import Parameters
from hybrid_nav_ros.tools.wheel_report import wheels_in_words

LEAST_RATE = 4.0  # Hz: half of the LiDAR's own rate
LEAST_VALID = 0.3  # of the beams: a room gives over twice that
SIMULATED_SKEW = 1.0  # s by which /clock itself may arrive out of step, from a fast simulation
TWISTS = ('Twist', 'TwistStamped')


class Endpoint(NamedTuple):
    node: str
    message_type: str
    qos: str

    def __str__(self) -> str:
        return f'{self.node} ({self.message_type}, {self.qos})'


@dataclass
class Survey:
    """Messages with their arrival times (s, on the clock that a node would use), and the graph."""

    namespace: str
    scans: list[tuple[float, Scan]] = field(default_factory=list)
    poses: list[tuple[float, Odometry]] = field(default_factory=list)
    publishers: dict[str, list[Endpoint]] = field(default_factory=dict)  # by relative topic
    cmd_vel_takers: list[Endpoint] = field(default_factory=list)
    namespaces: list[str] = field(default_factory=list)  # those with a scan or an odom
    controllers: list[str] = field(default_factory=list)  # ours, on this cmd_vel
    report: dict[str, str] = field(default_factory=dict)  # their last on /diagnostics
    simulated_clock: bool = False
    has_create3_messages: bool = True

    @property
    def robots(self) -> list[str]:
        """The namespaces that are not hidden, as `_internal/…` and `_do_not_use` are."""
        return [name for name in self.namespaces if '/_' not in name]

    @property
    def base_is_hidden(self) -> bool:
        """Whether a Create 3 in this namespace is behind `create3_republisher`."""
        return f'{self.namespace.rstrip("/")}/_do_not_use' in self.namespaces

    @property
    def has_create3(self) -> bool:
        return self.base_is_hidden or any(map(self.publishers.get, CREATE3_TOPICS))


class Finding(NamedTuple):
    text: str
    cure: str = ''  # none: nothing is wrong


def diagnose(survey: Survey) -> list[Finding]:
    parameters = Parameters()
    findings = [Finding(f'namespaces with scan or odom: {", ".join(survey.robots) or "none"}')]
    if survey.simulated_clock:
        findings.append(Finding('/clock is published: run the node with use_sim_time:=true'))
    sweep = survey.scans[-1][1].sweep if survey.scans else 0.0
    scans = [(arrival, scan.stamp) for arrival, scan in survey.scans]
    poses = [(arrival, pose.stamp) for arrival, pose in survey.poses]
    for topic, heard, timeout, usual_lag in (('scan', scans, parameters.scan_timeout, sweep),
                                             ('odom', poses, parameters.odom_timeout, 0.0)):
        findings += (_stream(topic, heard, timeout, usual_lag, survey.simulated_clock)
                     if len(heard) > 1 else [_silence(topic, survey)])
        findings += [Finding(f'{topic} publisher: {each}')
                     for each in survey.publishers.get(topic, [])]
    if survey.scans:
        # Only a TurtleBot 4's LiDAR is known to be turned. Any other is taken to face ahead.
        mount = parameters.mount if survey.has_create3 else ORIGIN
        findings.append(_beams([scan for _, scan in survey.scans], mount))
    if bad := sum(not pose.usable for _, pose in survey.poses):
        findings.append(Finding(f'odom: {bad} poses have NaN or a zero quaternion',
                                'they are ignored; if it goes on, restart the base'))
    return [*findings, _wheels(survey.report)] + _hazards(survey) + _commands(survey)


def _silence(topic: str, survey: Survey) -> Finding:
    others = [name for name in survey.robots if name != survey.namespace]
    if survey.publishers.get(topic):
        cure = ('the Wi-Fi may be dropping it, or the simulation may be paused'
                + ('; a docked robot may stop its LiDAR' if topic == 'scan' and survey.has_create3
                   else ''))
    elif others:
        cure = f'try --namespace {others[0]}, and launch with namespace:={others[0]}'
    elif survey.scans and survey.base_is_hidden:
        cure = ('the base is hidden behind create3_republisher: check that it runs on the '
                'Raspberry Pi, and relays this topic')
    else:
        cure = ('check that the robot is up and on this network, and that ROS_DOMAIN_ID, '
                'RMW_IMPLEMENTATION and ROS_DISCOVERY_SERVER match its own')
    return Finding(f'{topic}: no messages in {survey.namespace}', cure)


def _stream(topic: str, heard: list[tuple[float, float]], timeout: float, usual_lag: float,
            simulated: bool) -> list[Finding]:
    arrivals, stamps = np.array(heard).T
    gaps = np.diff(arrivals)
    rate = 1 / max(gaps.mean(), 1e-6)
    slow = rate < LEAST_RATE or gaps.max() > timeout
    # Only the quickest message of all counts: a busy machine or link holds the others up.
    lag, clock = float((arrivals - stamps).min()), ArrivalClock()
    for stamp in stamps:
        clock.measured(stamp, stamp + lag)
    skew = None if simulated and abs(lag) < SIMULATED_SKEW else clock.skew(topic, usual_lag)
    return [
        Finding(f'{topic}: {rate:.1f} Hz, longest gap {gaps.max():.2f} s',
                'use 5 GHz Wi-Fi, or run the node on the robot' if slow else ''),
        Finding(skew, "synchronise the robot's computers and this one with NTP") if skew else
        Finding(f'{topic}: no clock skew; stamps lag by {lag:.3f} s')]


def _beams(scans: list[Scan], mount: Pose) -> Finding:
    counts = sorted({len(scan.ranges) for scan in scans})
    valid = float(np.mean([scan.valid_share for scan in scans]))
    text = f'scan: {"/".join(map(str, counts[:4]))} beams, {valid:.0%} valid'
    try:
        check_scan(scans[-1], mount, allow_empty=False)
    except ScanError as error:
        return Finding(text, f'the robot will stand, because {error}')
    if valid < LEAST_VALID:
        text += (' (normal in a wide open space; in a room, clean the LiDAR, and mind dark or '
                 'shiny surfaces and sunlight)')
    return Finding(text)


def _wheels(report: dict[str, str]) -> Finding:
    """Only a controller that has matched scans on the move can tell."""
    matching = report.get('scan_matching')
    if matching is None:
        return Finding('wheels: to see how far off they are, start the controller, drive a few '
                       'metres and ask again')
    if matching == 'off':
        return Finding('wheels: not checked or corrected, since scan_matching is off')
    metres, distance_percent, turn_percent, degrees = (
        float(report[key].split()[0])
        for key in ('travelled', 'distance_error', 'turn_error', 'veer'))
    return Finding(wheels_in_words(Drift(
        travelled=metres, distance_error=distance_percent / 100, turn_error=turn_percent / 100,
        veer=math.radians(degrees), doubt=None if matching == 'ok' else matching)))


def _hazards(survey: Survey) -> list[Finding]:
    if not survey.has_create3:
        return [Finding('no Create 3 is heard: there will be no docking, and no bumps or cliffs')]
    if not survey.has_create3_messages:
        return [Finding('irobot_create_msgs is not installed here: a node on this machine will '
                        'not undock, or heed bumps, cliffs and the e-stop')]
    if senders := survey.publishers.get('hazard_detection'):
        return [Finding(f'hazard_detection publisher: {each}') for each in senders]
    return [Finding(NO_HAZARDS, RELAY_HAZARDS)] if survey.poses else []


def _commands(survey: Survey) -> list[Finding]:
    findings = [
        Finding(f'cmd_vel is taken by {each}', '' if each.message_type in TWISTS
                else 'only Twist and TwistStamped can be sent: remap cmd_vel')
        for each in survey.cmd_vel_takers if each.node not in survey.controllers
    ] or [Finding('cmd_vel: nobody takes it',
                  'check that the base is up and in this namespace; with a discovery server, '
                  'export ROS_SUPER_CLIENT=True to see it')]
    if len(survey.controllers) > 1:
        findings.append(Finding(
            f'{len(survey.controllers)} controllers are running: {", ".join(survey.controllers)}',
            'only the first to start drives; stop the others, whose logs name it. One that was '
            'killed is listed for 20 s more'))
    return findings + [Finding(f'cmd_vel is published by {each}')
                       for each in survey.publishers.get('cmd_vel', [])]
