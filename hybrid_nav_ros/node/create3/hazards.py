"""Bumps and cliffs are marked; a dropped wheel holds the robot; a lift ends the trip."""
import math
import time
from typing import Any

from irobot_create_msgs.msg import HazardDetection, HazardDetectionVector, KidnapStatus, WheelStatus

from hybrid_nav_ros.navigator import Navigator
from hybrid_nav_ros.node.create3 import CREATE3_TOPICS, NO_HAZARDS, RELAY_HAZARDS
from hybrid_nav_ros.node.interlocks import Interlock
from hybrid_nav_ros.node.pacing import PacedNode
from hybrid_nav_ros.node.polling import Inbox
from hybrid_nav_ros.node.qos import NEWEST, RECENT

BUMP, CLIFF = HazardDetection.BUMP, HazardDetection.CLIFF
CLIFF_SENSORS = ('cliff_front_left', 'cliff_front_right', 'cliff_side_left', 'cliff_side_right')
# Degrees from the heading, by the end of the sensor's frame name; the first match counts.
BEARINGS = {'bump_front_left': 36, 'bump_front_right': -36, 'cliff_front_left': 15,
            'cliff_front_right': -15, 'left': 70, 'right': -70}
ANY_CLIFF = [-35, 35]  # degrees: two marks that span all four sensors
EXPIRY = 5.0  # s that a report holds the robot for: the one that ends it may have been lost
REPEAT = 0.5  # s: a stream repeats a hazard sooner, so after longer it is a new one
LONG_DROP = 2.0  # s with both wheels down: no threshold takes so long to cross
EVENT_LEAD = 0.5  # s by which Gazebo's event may arrive before the vector that holds it
DISCOVERY = 5.0  # s after the odometry, by when the rest of the base has been discovered
LIFTED = 'the robot was lifted, which ends the trip'


class Hazards:
    def __init__(self, node: PacedNode, navigator: Navigator) -> None:
        self._hold: str | None = None
        self.lifted = False
        self._warning: str | None = None
        self._node, self._navigator = node, navigator
        self._hazards = Inbox(node, HazardDetectionVector, 'hazard_detection', RECENT)
        self._kidnap = Inbox(node, KidnapStatus, 'kidnap_status', NEWEST)
        self._wheels = Inbox(node, WheelStatus, 'wheel_status', NEWEST)
        # Gazebo names no sensor in a cliff hazard, but has a topic for each.
        self._cliff_events = {name: Inbox(node, HazardDetection, f'_internal/{name}/event', NEWEST)
                              for name in (CLIFF_SENSORS if node.simulated else ())}
        self._cliff_times = dict.fromkeys(self._cliff_events, -math.inf)
        self._create3_topics = [node.resolve_topic_name(topic) for topic in CREATE3_TOPICS]
        self._present: set[tuple[int, str]] = set()  # kinds and frames
        self._heard_at = self._kidnapped_at = -math.inf
        self._both_down_since = self._unheard_since = math.inf
        self.wheels_enabled = True
        self._carried = False

    @property
    def interlock(self) -> Interlock:
        return Interlock(self._hold, LIFTED if self.lifted else None, (self._warning,))

    def before_step(self) -> None:
        now = self._node.now
        for message, _ in self._wheels.take():
            self.wheels_enabled = message.wheels_enabled
        self.lifted = False
        for message, _ in self._kidnap.take():
            self._kidnapped_at = now if message.is_kidnapped else -math.inf
            self._check_for_lift(reported=True)
        for message, arrival in self._hazards.take():
            self._on_hazards(message, arrival)
        self._check_for_lift(reported=False)
        if self._frames_of(HazardDetection.BACKUP_LIMIT):
            self._navigator.report_backup_limit()
        self._hold = None
        if self._frames_of(HazardDetection.WHEEL_DROP):
            self._hold = 'a wheel has dropped: the robot is lifted or over an edge'

    def keep_house(self, base_is_heard: bool) -> None:
        """Warn if a Create 3's hazards are missing while its odometry is not."""
        for inbox in (self._hazards, self._kidnap, self._wheels):
            inbox.match_publishers()
        now = time.monotonic()
        unheard = (base_is_heard and not self._hazards.publishers
                   and any(map(self._node.count_publishers, self._create3_topics)))
        self._unheard_since = min(self._unheard_since, now) if unheard else math.inf
        overdue = now - self._unheard_since > DISCOVERY
        self._warning = f'{NO_HAZARDS}: {RELAY_HAZARDS}' if overdue else None

    def _on_hazards(self, message: Any, arrival: float) -> None:
        now = self._node.now
        known = self._present if 0 <= now - self._heard_at < REPEAT else set()
        self._heard_at = now
        self._present = {(each.type, frame) for each in message.detections
                         for frame in self._sensors_of(each, arrival)}
        both_down = len(self._frames_of(HazardDetection.WHEEL_DROP)) > 1
        self._both_down_since = min(self._both_down_since, now) if both_down else math.inf
        self._check_for_lift(reported=True)
        if self.wheels_enabled and not self._carried:
            for kind, frame in sorted(self._present - known):
                if kind in (BUMP, CLIFF):
                    self._mark(kind, frame)

    def _sensors_of(self, hazard: Any, arrival: float) -> list[str]:
        """Return a hazard's frame; for a cliff in Gazebo, those of the sensors that have fired."""
        frame = hazard.header.frame_id
        if hazard.type != CLIFF or frame.endswith(CLIFF_SENSORS):
            return [frame]
        for name, inbox in self._cliff_events.items():
            for _, at in inbox.take():
                self._cliff_times[name] = at
        fired = [name for name, at in self._cliff_times.items() if at > arrival - EVENT_LEAD]
        return fired or [frame]

    def _mark(self, kind: int, frame: str) -> None:
        bearings = [degrees for end, degrees in BEARINGS.items() if frame.endswith(end)][:1]
        bearings = bearings or ([0] if kind == BUMP else ANY_CLIFF)
        what = 'bumped into something' if kind == BUMP else 'met a cliff'
        for degrees in bearings:
            self._navigator.report_contact(math.radians(degrees), f'the base {what} ({frame})',
                                           bump=kind == BUMP)

    def _check_for_lift(self, reported: bool) -> None:
        """Forget everything at a lift, and again when a report says that the robot is down."""
        # With no pose there is nothing to lose. Gazebo's cliff sensors all fire as its robot
        # spawns, before the odometry starts.
        if self._navigator.snapshot().pose is None:
            return
        now, cliffs = self._node.now, len(self._frames_of(CLIFF))
        both_down = len(self._frames_of(HazardDetection.WHEEL_DROP)) > 1
        lifted = (0 <= now - self._kidnapped_at < EXPIRY or cliffs >= len(CLIFF_SENSORS)
                  or (both_down and (cliffs > 0 or now - self._both_down_since > LONG_DROP)))
        if lifted:
            self.lifted = True
        if lifted != self._carried and (lifted or reported):
            self._navigator.forget(carried=True)
            self._carried = lifted

    def _frames_of(self, kind: int) -> list[str]:
        if not 0 <= self._node.now - self._heard_at < EXPIRY:
            return []
        return [frame for each, frame in self._present if each == kind]
