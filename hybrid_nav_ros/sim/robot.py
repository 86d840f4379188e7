"""One simulated TurtleBot 4: commands in, odometry and scans out, and the record of it."""
import math
from collections import deque

import numpy as np

from hybrid_nav_ros.perception.odometry import Odometry
from hybrid_nav_ros.perception.scan import Scan
from hybrid_nav_ros.plane import Pose, to_rows
from hybrid_nav_ros.sim.base import RADIUS, Base
from hybrid_nav_ros.sim.encounters import Encounters
from hybrid_nav_ros.sim.lidar import PERIOD, Lidar
from hybrid_nav_ros.sim.link import STEP, Link
from hybrid_nav_ros.sim.obstacles import World
from hybrid_nav_ros.sim.people import SHIN_RADIUS
from hybrid_nav_ros.sim.quirks import within
from hybrid_nav_ros.sim.result import SLACK, Claim, Result
from hybrid_nav_ros.sim.scenario import Scenario

VISITOR_AHEAD = 0.75  # m: just room to stop in
VISITOR_RADIUS = 0.2  # m
PUSH_TIME = 1.0  # s that a push lasts
PUSH_ROOM = 0.3  # m from the body to anything, at which a push ends: room to stop in
# The Standard's tower, from its URDF: all that another robot's LiDAR sees of it.
POSTS = (0.027 + 0.109j, 0.027 - 0.109j, -0.074 + 0.085j, -0.074 - 0.085j)  # m, on the robot
POST_RADIUS = 0.0056  # m


class Robot:
    """Odometry starts at the scenario's start."""

    def __init__(self, scenario: Scenario, model: str, seed: tuple[int, ...]) -> None:
        self.scenario, self.seed, quirks = scenario, seed, scenario.quirks
        self.base, self.lidar = Base(scenario), Lidar(quirks, model, seed)
        self.neighbours: list[Base] = []  # of the other robots
        self.encounters = Encounters()
        self.least_clearance = math.inf  # m; movers count only if struck
        self.contact = ''  # the first collision, in words
        self.path, self.modes = [self.base.pose.position], ['none']
        self.odometry_path = [self.base.odometry.position]
        # After a stall: the messages of this step that came before the one returned.
        self.earlier_poses: list[Odometry] = []
        self.earlier_scans: list[Scan] = []
        self._steps = self._scans = 0
        self._recorded_until = 0.0  # s
        self._recent = deque([self.base.pose] * 4, maxlen=4)
        self._pose_link: Link[Odometry] = Link(quirks.lag[0], quirks.stalls)
        self._scan_link: Link[Scan] = Link(quirks.lag[0], quirks.stalls)
        self._visitor: list[complex] = []
        self.world = scenario.world_at(0)
        self._staged: tuple[object, ...] = ()  # what `world` was built from
        self._gap, self._gap_place = -math.inf, 0j  # m to `world`, and where that was measured

    @property
    def time(self) -> float:
        return self._steps * STEP

    def is_now(self, time: float) -> bool:
        return self.time <= time + 1e-9 < self.time + STEP

    def odometry(self) -> Odometry | None:
        """Return the newest odometry to arrive in this step, if any does. Call it once a step."""
        quirks, time = self.scenario.quirks, self.time
        if not (within(time, quirks.no_odom) or self._steps % quirks.odom_every):
            pose = Pose(*[math.nan] * 3) if self.is_now(quirks.nan_odom) else self.base.odometry
            self._pose_link.send(Odometry(time + quirks.odom_skew, pose, *self.base.speeds), time)
        self.earlier_poses = self._pose_link.receive(time)
        return self.earlier_poses.pop() if self.earlier_poses else None

    def scan(self) -> Scan | None:
        """Return the newest scan to arrive in this step, if any does."""
        time = self.time
        if time >= self._scans * PERIOD:
            self._scans += 1
            began = self._recent[0].towards(self._recent[1], 3 - PERIOD / STEP)
            if scan := self.lidar.scan(self._visible_world(), began, self.base.pose, time):
                self._scan_link.send(scan, time)
        self.earlier_scans = self._scan_link.receive(time)
        return self.earlier_scans.pop() if self.earlier_scans else None

    def move(self, mode: str | None) -> None:
        """Move on by one step; with the navigator's `mode`, record the step."""
        self.base.advance(STEP)
        self._be_pushed()
        self._steps += 1
        self._recent.append(self.base.pose)
        if self.is_now(self.scenario.quirks.odom_reset):
            self.base.odometry = Pose(0.0, 0.0, 0.0)
        self._stage_world()
        if mode is not None:
            self.path.append(self.base.pose.position)
            self.odometry_path.append(self.base.odometry.position)
            self.modes.append(mode)
            self._recorded_until = self.time

    def put_down(self, pose: Pose) -> None:
        """Move the robot without its wheels."""
        self.base.pose = pose
        self._recent.extend([pose] * len(self._recent))

    def feel(self) -> None:
        """Take the clearance and any contact, once every robot has moved."""
        position = self.base.pose.position
        # The obstacles are measured again only if they can have come nearer than ever.
        if self._gap - abs(position - self._gap_place) < self.least_clearance:
            self._gap, self._gap_place = self.world.distance(position) - RADIUS, position
            self._note_gap(self._gap, 'the body touched an obstacle')
        for other in self.neighbours:
            self._note_gap(abs(other.pose.position - position) - 2 * RADIUS, 'two robots touched')
        self.encounters.update(self.scenario.movers, self.base, self.time)
        if self.encounters.strike:
            gap, mover = self.encounters.strike
            self._note_gap(gap, f'the robot drove into a {mover.kind}')

    def own_result(self, state: str, reason: str, ms_per_step: float,
                   claim: Claim | None = None) -> Result:
        """Judge this robot's trip, given its navigator's last state and reason.

        An arrival is held against the truth only with a `claim`.
        """
        miss = abs(self.base.pose.position - claim.goal) if claim else None
        if self.contact:
            outcome, reason = 'collided', self.contact
        elif state == 'arrived':
            outcome, reason = 'reached', claim.caveat if claim else ''
            if claim and miss and miss > claim.within + SLACK:
                outcome = 'missed'
                reason = f'it says that it arrived, but is {miss:.2f} m from the goal' + (
                    f'; {reason}' if reason else '')
        else:
            outcome = 'stopped' if state in ('failed', 'idle') else 'timeout'
        duration = (len(self.path) - 1) * STEP
        return Result(outcome, reason, to_rows(np.array(self.path)), self.modes,
                      self.least_clearance, duration, ms_per_step, len(self.encounters.bumped),
                      len(self.encounters.crowded), began=self._recorded_until - duration,
                      miss=miss, odometry=to_rows(np.array(self.odometry_path)))

    def _be_pushed(self) -> None:
        """Take this step's share of any push. Nobody pushes the robot up against something."""
        for begin, *move in self.scenario.quirks.pushes:
            if begin <= self.time + 1e-9 < begin + PUSH_TIME:
                pose = self.base.pose.compose(Pose(*(part * STEP / PUSH_TIME for part in move)))
                if self._visible_world().distance(pose.position) > RADIUS + PUSH_ROOM:
                    self.base.pose = pose

    def _note_gap(self, gap: float, contact: str) -> None:
        self.least_clearance = min(self.least_clearance, gap)
        if gap < 0:
            self.contact = self.contact or contact

    def _visible_world(self) -> World:
        posts = [other.pose.position + other.pose.facing * post
                 for other in self.neighbours for post in POSTS]
        scenario, time, shows = self.scenario, self.time, self.encounters.shows
        shins = [shin for person in scenario.people if shows(person, time)
                 for shin in person.legs(time).shins]
        carts = [cart.outline(time) for cart in scenario.carts if shows(cart, time)]
        world = self.world.with_outlines(carts)
        return world.with_discs(posts, POST_RADIUS).with_discs(shins, SHIN_RADIUS)

    def _stage_world(self) -> None:
        """Keep `world` up with the scenario, its doors and its visitor."""
        scenario, time = self.scenario, self.time
        if not within(time, scenario.quirks.visitor):
            self._visitor = []
        elif not self._visitor:
            self._visitor = [self.base.pose.compose(Pose(VISITOR_AHEAD, 0, 0)).position]
        staged = scenario, self._visitor, [within(time, door.shut) for door in scenario.doors]
        if staged != self._staged:
            self._staged, self._gap = staged, -math.inf
            self.world = scenario.world_at(time).with_discs(self._visitor, VISITOR_RADIUS)
