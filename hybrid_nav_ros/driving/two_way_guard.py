"""The guard, for commands that do not come from the steering and may reverse."""
import math

from hybrid_nav_ros.driving import wheels
from hybrid_nav_ros.driving.guard import Guard, speed_among
from hybrid_nav_ros.driving.task import Tick
from hybrid_nav_ros.driving.wheels import Command


class TwoWayGuard:
    """A reversing robot is one that drives forwards, turned about.

    The guard reads the memory as well as the scan, so it also knows what the tower hides.
    """

    def __init__(self) -> None:
        self._guard = Guard()

    def allow(self, wanted: Command, tick: Tick) -> Command:
        """Return as much of a command as the wheels can do, and as is safe."""
        around, limits, period = tick.around, tick.parameters, 1 / tick.parameters.control_rate
        top, turn = limits.max_linear_speed, limits.max_angular_speed
        wanted = Command(min(max(wanted.v, -top), top), min(max(wanted.w, -turn), turn))
        v, w = wheels.within_acceleration(wheels.within_wheel_speeds(wanted, limits), tick.last,
                                          tick.elapsed, limits)
        pose = around.pose._replace(yaw=around.pose.yaw + math.pi * (v < 0))
        speed = min(abs(v), top, self._guard.speed_limit(
            Command(abs(v), w), pose, around.near, around.age + period, limits))
        if speed and around.movers:
            speed = speed_among(around, speed, pose, period, limits, limits.personal_space)
        if speed < min(abs(v), limits.min_wheel_speed):  # the wheels cannot go so slowly
            speed = 0.0
        return Command(math.copysign(speed, v) if speed else 0.0, w)
