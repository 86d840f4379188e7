"""The guard's rule for whatever moves: the robot's front never reaches it."""
import math
from typing import NamedTuple

from hybrid_nav_ros.perception.surroundings import Mover, Surroundings
from hybrid_nav_ros.plane import Pose
from hybrid_nav_ros.settings.groups import Margins

STRIDE_TIME = 0.12  # s: a swinging foot is as far ahead of its walker, or behind
SAMPLE_SPACING = 0.12  # m along a walker's way: misses its nearest point by under 5 mm
BEND_RATE = 2.0  # rad/s at which a walker may bend: with more, a stream of them cannot be crossed
SHUFFLE = 0.14  # m/s inside someone's personal space
SET_OFF_SPEED = 0.6  # m/s at which someone may have come nearer unseen
MISSED_SCANS = 0.35  # s without one, after which anyone about may be doing anything


class Stop(NamedTuple):
    """The robot's way from now until it could stand."""

    late: float  # s since the movers were seen
    duration: float  # s
    travel: float  # m


def speed_among(around: Surroundings, v: float, pose: Pose, period: float, margins: Margins,
                personal_space: float) -> float:
    """Return v (m/s), or the highest of a few lower speeds, that is safe and polite among movers.

    Until the robot could stand, at T = period + reaction_time + v / braking, its front half F(t)
    must stay clear of each mover, whose position p and velocity q were seen L seconds before:

        distance(F(t), p + q (t + L ± STRIDE_TIME)) > radius + σ (t + L) + s,  0 ≤ t ≤ T

    s = BEND_RATE ‖q‖ (t + L)² / 2 is how far a bend could have taken them aside. It is left out
    wherever they would be behind the robot, since no bend leads from there to its front.
    Above `SHUFFLE` it must also keep `personal_space` (m) from those who are sure. One who stands
    has an outline instead of σ, unless scans have been missed; then the robot also crawls.
    Only one who `follows` is not heeded.
    """
    body, late = margins.robot_radius, around.age + around.delay
    missed_scans = around.age > MISSED_SCANS
    movers = [_seen_from(pose, mover, missed_scans) for mover in around.movers
              if mover.sure or mover.uncertainty]
    if missed_scans and movers:
        v = min(v, SHUFFLE / 2)
    reacting = period + margins.reaction_time
    for speed in (v, *(slower for slower in (SHUFFLE, SHUFFLE / 2) if slower < v)):
        duration = reacting + speed / margins.braking
        stop = Stop(late, duration, travel=speed * (reacting + duration) / 2)
        heeded = [mover for mover in movers if not follows(mover, stop, body)]
        safe = all(_stays_clear(mover, stop, body) for mover in heeded if mover.uncertainty)
        if safe and (speed <= SHUFFLE or _keeps_space(heeded, stop, body, personal_space)):
            return speed
    return 0.0


def follows(mover: Mover, stop: Stop, body: float) -> bool:
    """Tell whether slowing down could only bring a mover, in the robot's frame, nearer.

    It was seen behind the robot's tail, and is still there as the stop begins. Until the stop
    ends, it either stays there or runs into the tail. One who would pass beside it is overtaking.
    """
    seen, velocity = mover.position, mover.velocity
    first = seen + velocity * (stop.late - STRIDE_TIME)
    last = seen + velocity * (stop.late + stop.duration + STRIDE_TIME)
    if max(seen.real, first.real) >= -body:
        return False
    if last.real < -body:
        return True
    at_tail = seen + velocity * (-body - seen.real) / velocity.real
    return abs(at_tail.imag) < body


def _seen_from(pose: Pose, mover: Mover, missed_scans: bool) -> Mover:
    """Return a mover in the robot's frame. After missed scans, one who stood may have set off."""
    back = pose.facing.conjugate()
    uncertainty = mover.uncertainty
    if missed_scans and not uncertainty:
        uncertainty = SET_OFF_SPEED
    return Mover((mover.position - pose.position) * back, mover.velocity * back, mover.radius,
                 uncertainty, mover.sure)


def _keeps_space(movers: list[Mover], stop: Stop, body: float, personal_space: float) -> bool:
    """Tell whether the robot, where it is now, is outside the space of all who are sure."""
    space = personal_space + SET_OFF_SPEED * stop.late
    on_the_spot = stop._replace(travel=0.0)
    return all(_stays_clear(Mover(mover.position, mover.velocity, mover.radius + space, 0.0),
                            on_the_spot, body) for mover in movers if mover.sure)


def _stays_clear(mover: Mover, stop: Stop, body: float) -> bool:
    """Tell whether a mover, in the robot's frame, keeps off its front half throughout a stop."""
    pace, sigma = abs(mover.velocity), mover.uncertainty
    longest = stop.late + stop.duration + STRIDE_TIME
    if abs(mover.position) > body + stop.travel + mover.radius + (pace + sigma) * longest:
        return True  # No bend brings them here sooner than a straight line would.
    span = stop.duration + 2 * STRIDE_TIME
    steps = 2 + int(pace * span / SAMPLE_SPACING)
    for step in range(steps + 1):
        time = span * step / steps - STRIDE_TIME
        there = mover.position + mover.velocity * (time + stop.late)
        ahead, aside = there.real, abs(there.imag)
        # The front half sweeps a strip with a round end.
        if ahead > 0:
            gap = math.hypot(max(ahead - stop.travel, 0), aside) - body
        else:
            gap = math.hypot(ahead, max(aside - body, 0))
        unseen = min(time + STRIDE_TIME, stop.duration) + stop.late  # s since they were seen
        room = mover.radius + sigma * unseen
        if sigma and ahead >= -body:
            room += BEND_RATE * pace * unseen ** 2 / 2
        if gap < room:
            return False
    return True
