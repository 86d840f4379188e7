"""Scans and poses as they arrive: whether they can be trusted, and the views that they give."""
import math
from collections import deque
from statistics import median

from hybrid_nav_ros.errors import ScanError
from hybrid_nav_ros.perception.odometry import Odometry, PoseTrack
from hybrid_nav_ros.perception.scan import Scan, check_scan
from hybrid_nav_ros.perception.timing import ArrivalClock
from hybrid_nav_ros.perception.view import View, place_scan
from hybrid_nav_ros.plane import Pose, moved
from hybrid_nav_ros.settings.groups import SensorSettings

LONGEST_EXTRAPOLATION = 0.35  # s past the last pose, for placing a scan
STANDING = 0.02  # m or rad of odometry over which a scan may well stay the same
FROZEN = 'it is frozen: the LiDAR repeats one scan while the robot moves'


class Inputs:
    """Freshness goes by arrival, and a frozen scan does not count as one."""

    def __init__(self) -> None:
        self.track = PoseTrack()
        self.skew: str | None = None
        self._scan_clock = ArrivalClock()
        self._pending: tuple[Scan, float, Pose] | None = None
        self._scan_trouble = self._odometry_trouble = ''
        # The first view with the latest ranges, those ranges, and when it arrived.
        self._original: tuple[View, bytes, float] | None = None
        self._jitters: deque[float] = deque(maxlen=100)  # s, of the scans against the poses
        self._frozen = False
        self._view_time = -math.inf

    def add_odometry(self, odometry: Odometry, now: float) -> Pose | None:
        """Take a pose. If it jumped, return the new odometry frame's place in the old one."""
        self._odometry_trouble = (
            '' if odometry.usable else 'its pose is not finite, or its quaternion is zero')
        return self.track.add(odometry, now) if odometry.usable else None

    def add_scan(self, scan: Scan, now: float, mount: Pose, sensor: SensorSettings) -> None:
        try:
            check_scan(scan, mount, sensor.allow_empty_scans)
        except ScanError as error:
            self._scan_trouble = str(error)
        else:
            self._scan_trouble = ''
            end = self._scan_clock.measured(scan.stamp, now) - sensor.scan_delay
            self._pending = scan, end, mount

    def take_view(self, sensor: SensorSettings, lateness: float, bias: float) -> View | None:
        """Return the newest scan, placed, unless there is none or it is a frozen one."""
        pending, self._pending = self._pending, None
        if pending is None or pending[1] - self.track.latest > LONGEST_EXTRAPOLATION:
            return None
        scan, end, mount = pending
        # How much later scans come than poses does not vary, though either's quickest message does.
        self._jitters.append(self._scan_clock.jitter - self.track.clock.jitter)
        end += median(self._jitters) - self._jitters[-1]
        view = place_scan(scan, end - lateness, self.track, mount, sensor, bias)
        ranges = scan.ranges.tobytes()
        if self._original is None or ranges != self._original[1]:
            self._original, self._frozen = (view, ranges, self._scan_clock.arrival), False
        elif not self._frozen:
            first = self._original[0]
            # An exact LiDAR does repeat itself, on a standing robot or along a bare corridor.
            self._frozen = moved(first.body, view.body, STANDING, STANDING) and (
                0 != scan.stamp == first.scan.stamp or scan.noisy
                or bool(view.passes(first.points).any() or first.passes(view.points).any()))
        if self._frozen:
            return None
        self._view_time = view.time
        skew = self.track.clock.skew('odom') or self._scan_clock.skew('scan', scan.sweep)
        self.skew = skew and (self.skew or skew)  # The first words stay, as the figure wavers.
        return view

    def start_over(self) -> None:
        """Wait for a new view."""
        self._view_time = -math.inf

    def age(self, now: float) -> float:
        """Return how old (s) the older of the last view and the last pose is."""
        return max(now - min(self._view_time, self.track.latest), 0)

    def fault(self, now: float, sensor: SensorSettings) -> str | None:
        """Say why the inputs are not fit to drive on, if they are not."""
        scan_trouble, scan_arrival = self._scan_trouble, self._scan_clock.arrival
        if self._frozen and self._original and now - scan_arrival <= sensor.scan_timeout:
            scan_trouble, scan_arrival = FROZEN, self._original[2]
        faults = (_outage('scan', scan_trouble, now - scan_arrival, sensor.scan_timeout),
                  _outage('odom', self._odometry_trouble, now - self.track.clock.arrival,
                          sensor.odom_timeout))
        if any(faults):
            return '; '.join(filter(None, faults))
        if now - self._view_time > 2 * sensor.scan_timeout:
            return 'waiting for a scan and an odom pose from the same moment'
        return None


def _outage(topic: str, trouble: str, silence: float, timeout: float) -> str | None:
    if silence <= timeout:
        return None
    if trouble:
        return f'{topic} is unusable: {trouble}'
    if silence == math.inf:
        return f'no {topic} received yet'
    return f'{topic} has stopped: nothing for over {timeout:g} s'
