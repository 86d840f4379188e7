"""Exact views of a plain room."""
import numpy as np
from trips import ONE_DISC, box

from hybrid_nav_ros.navigator import Odometry, Parameters, Scan
from hybrid_nav_ros.perception.odometry import PoseTrack
from hybrid_nav_ros.perception.view import place_scan
from hybrid_nav_ros.plane import ORIGIN
from hybrid_nav_ros.sim.scenario import parse_scenario

ROOM = [box(-2, -2, 5, 3), box(1, 1, 1.6, 1.8)]
ANGLES = np.radians(np.arange(0, 360, 0.5))


def view_from(pose, polygons=ROOM, spoil=lambda ranges: ranges):
    world = parse_scenario({**ONE_DISC, 'discs': [], 'polygons': polygons}).world
    ranges = spoil(world.cast(pose.position, np.exp(1j * (pose.yaw + ANGLES)), 12))
    track = PoseTrack()
    track.add(Odometry(0, pose), 0)
    return place_scan(Scan(0, 0, ANGLES[1], ranges), 0, track, ORIGIN, Parameters())
