"""From the point robot's u to a command that a differential drive can follow."""
import cmath
import math
from typing import NamedTuple

from hybrid_nav_ros.plane import wrap
from hybrid_nav_ros.settings.groups import WheelSettings

FLOOR_HEADROOM = 1.1  # times min_wheel_speed: rounding must not leave a wheel under it


class Command(NamedTuple):
    v: float  # m/s, forward; a trip never reverses, since the base may refuse to
    w: float  # rad/s, counter-clockwise


STOP = Command(0.0, 0.0)


def steer(u: complex, yaw: float, gamma: float, wheels: WheelSettings) -> Command:
    """Return (v, ω) for u (m/s) and a heading (rad) in the same frame (`diff_drive_ctrl`).

    v = min(v_max, k_v ‖u‖ cos^2p(ΔΦ/2)),  ω = ω_max sin(ΔΦ/2),  ΔΦ = arg u − yaw in (−π, π]

    Departures, both off in `config/paper.yaml`: `limit_speed_first` takes the minimum before the
    cosine, or a far goal would drive the robot at full speed whatever its heading; and ω is
    multiplied by `turn_gain`, since the paper's ω lags a tight disc by some 30°.
    Neither v nor ω exceeds what half of `max_acceleration` can take back in time.
    """
    speed = min(wheels.speed_gain * abs(u), math.sqrt(wheels.max_acceleration * abs(u) / gamma))
    if wheels.limit_speed_first:
        speed = min(speed, wheels.max_linear_speed)
    return head_for(u, speed, yaw, wheels)


def head_for(direction: complex, speed: float, yaw: float, wheels: WheelSettings) -> Command:
    """Turn to a direction, and take up the speed (m/s) as the heading comes round."""
    error = wrap(cmath.phase(direction) - yaw) if direction else 0.0
    aligned = math.cos(error / 2) ** (2 * wheels.alignment_power)
    return Command(min(speed * aligned, wheels.max_linear_speed), turn_rate(error, wheels))


def turn_rate(error: float, wheels: WheelSettings) -> float:
    """Return ω (rad/s) for a heading error in (−π, π]."""
    share = min(wheels.turn_gain * math.sin(abs(error) / 2), 1.0)
    stoppable = math.sqrt(2 * wheels.max_acceleration / wheels.wheel_base * abs(error))
    return math.copysign(min(wheels.max_angular_speed * share, stoppable), error)


def fastest_wheel(command: Command, wheels: WheelSettings) -> float:
    return abs(command.v) + abs(command.w) * wheels.wheel_base / 2


def within_top_speeds(command: Command, wheels: WheelSettings) -> Command:
    """Cut v and ω, each to its own limit."""
    top_v, top_w = wheels.max_linear_speed, wheels.max_angular_speed
    return Command(min(max(command.v, -top_v), top_v), min(max(command.w, -top_w), top_w))


def within_wheel_speeds(command: Command, wheels: WheelSettings) -> Command:
    """Scale v and ω alike, keeping the arc, until the faster wheel is neither too fast nor dead."""
    wheel = fastest_wheel(command, wheels)
    if wheel < 1e-4:
        return STOP
    allowed = min(max(wheel, FLOOR_HEADROOM * wheels.min_wheel_speed), wheels.max_wheel_speed)
    scale = allowed / wheel  # It is exactly 1 within the limits, so no speed is rounded up.
    return Command(command.v * scale, command.w * scale)


def within_acceleration(command: Command, last: Command, elapsed: float,
                        wheels: WheelSettings) -> Command:
    """Go as far from `last` towards `command` as the wheels can in `elapsed` seconds."""
    change = Command(command.v - last.v, command.w - last.w)
    needed, possible = fastest_wheel(change, wheels), wheels.max_acceleration * elapsed
    if needed <= possible:
        return command
    return Command(last.v + change.v * possible / needed, last.w + change.w * possible / needed)
