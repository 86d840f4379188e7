"""What perception hands on."""
import math
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from hybrid_nav_ros.perception.discs import NO_DISCS, Discs
from hybrid_nav_ros.perception.floor import Floor
from hybrid_nav_ros.perception.mapped import Drawn
from hybrid_nav_ros.plane import NO_POINTS, RIM, Indices, Mask, Points, Pose


class Mover(NamedTuple):
    """A person or a robot, at the time of the last scan."""

    position: complex
    velocity: complex  # m/s
    radius: float  # m, that covers its feet or its body when it stands
    uncertainty: float  # m/s: the standard deviation of the velocity
    sure: bool = True  # if not, it has only just appeared, and may prove to be a still thing
    standing: bool = False  # it has not left its place, though it may be setting off

    @property
    def outline(self) -> Points:
        return self.position + self.radius * RIM


class Source(IntEnum):
    """How a known point came to be known."""

    SCAN = 0
    GLASS = 1
    TOUCH = 2
    FIXTURE = 3  # declared, like the dock
    ZONE = 4  # of the keep-out mask
    PERSON = 5  # the outline of someone who has stopped
    TOES = 6  # room for the feet of what looks like someone, which leaves every gap open
    CLIFF = 7  # that the base has met


class Drift(NamedTuple):
    """What matching scans has shown of the wheels. An error is how much too large they read."""

    travelled: float = 0.0  # m, by the wheels
    distance_error: float = 0.0  # m per m
    turn_error: float = 0.0  # rad per rad
    veer: float = 0.0  # rad per m
    bearing_error: float = 0.0  # rad to add to a pose's yaw, for the way the robot truly faces
    doubt: str | None = None  # why the scans cannot correct the wheels here, if they cannot


class Surroundings(NamedTuple):
    """All that is known at one instant, in the local frame. Its arrays must not be changed."""

    pose: Pose  # to steer from: where the commands in flight will leave the robot
    measured: Pose  # the last that the odometry gave
    age: float = math.inf  # s, of the older of the last scan and the last pose
    delay: float = 0.0  # s, the measured round trip from a command to the odometry
    scanned: bool = False  # whether a scan came since the instant before
    jumped: bool = False  # the scans show that the odometry began afresh during an outage
    slipping: bool = False  # the wheels turn, but the scans show the robot standing
    hemmed_in: bool = False  # by something close that might be attached; a turn would tell
    seen: Points = NO_POINTS  # the last scan's returns, less those that may be false
    known: Points = NO_POINTS  # the remembered returns, marks, and the outlines of those who stand
    sources: Indices = np.empty(0, int)  # the Source of each of `known`
    not_round: Mask = np.empty(0, bool)  # of `known`, those surely not on a disc
    near: Points = NO_POINTS  # for the guard: `known` and every return, close by
    clearance: float = math.inf  # m from the centre to the nearest of `known`
    discs: Discs = NO_DISCS
    disc_ids: Indices = np.empty(0, int)
    revision: int = 0  # changes with the store, and so with the discs
    map: Drawn = Drawn()
    mask: Drawn = Drawn()  # the keep-out mask, whose points are among `known` too
    remembered: Drawn = Drawn()  # the building, which serves as the map where there is none
    grid_version: int = 0  # changes with the map or the keep-out mask
    movers: tuple[Mover, ...] = ()
    floor: Floor = Floor()  # where the robot may reverse
