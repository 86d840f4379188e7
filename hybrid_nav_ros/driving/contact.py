"""Noticing that the robot has run into something that no scan shows."""
from typing import NamedTuple

import numpy as np

from hybrid_nav_ros.driving.tick import Tick
from hybrid_nav_ros.plane import NO_POINTS, Points, Pose

MOVED = 0.02  # m, and m/s of a command: more than the odometry creeps at rest
TURNED = 0.08  # rad, and rad/s of a command: likewise
CONTACT_GAP = 0.025  # m from the body at which a touch is marked, so that the robot can leave
CONTACT_ARC = np.linspace(-0.6, 0.6, 7)  # rad: about one of the bumper's zones


class Stall(NamedTuple):
    bearing: float | None  # rad from the heading, of whatever is in the way
    reason: str


class StallWatch:
    """Times how long commands have had no effect on the odometry."""

    def __init__(self, pose: Pose) -> None:
        self._pushing = 0.0  # s of driving on one spot
        self._twisting = 0.0  # s of turning on one heading
        self._position = pose.position
        self._yaw = pose.yaw

    def update(self, tick: Tick) -> Stall | None:
        around = tick.around
        pose = around.measured
        if abs(pose.position - self._position) > MOVED:
            self._position = pose.position
            self._pushing = 0.0
            self._twisting = 0.0
        if abs(pose.yaw - self._yaw) > TURNED:
            self._yaw = pose.yaw
            self._twisting = 0.0
        if abs(tick.last.v) > MOVED:
            self._pushing += tick.elapsed
        elif abs(tick.last.w) > TURNED:
            self._twisting += tick.elapsed

        timeout = tick.parameters.stall_timeout + around.delay
        if around.slipping:
            return Stall(0.0, 'the wheels slip: something under the scan plane is in the way')
        if self._pushing > timeout:
            return Stall(0.0, 'driving has no effect: something under the scan plane is in the '
                         'way, or the base ignores cmd_vel')
        if self._twisting > timeout:
            return Stall(None, 'commands have no effect: is the base stopped, docked or stuck, or '
                         'does it not take cmd_vel?')
        return None


def contact_marks(pose: Pose, bearing: float | None, robot_radius: float) -> Points:
    """Return where to mark what was touched at a bearing (rad) from the heading, if at any."""
    if bearing is None:
        return NO_POINTS
    return pose.place((robot_radius + CONTACT_GAP) * np.exp(1j * (bearing + CONTACT_ARC)))
