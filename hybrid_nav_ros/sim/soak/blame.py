"""Whether a mover that the robot struck could have been seen coming."""
import numpy as np

from hybrid_nav_ros.sim.link import STEP
from hybrid_nav_ros.sim.result import Result
from hybrid_nav_ros.sim.scenario import Scenario
from hybrid_nav_ros.sim.tracks import Tracked

NOTICE = 0.4  # s: three scans, the fewest that give a velocity
BRAKING = 0.3  # s from full speed to as good as standing
WALKING = 0.3  # m/s: slower, someone is only shifting their weight
BLIND_FOR = 1.5  # s into an outage by which the robot must be at rest anyway
BLIND_QUIRKS = ('no_scan', 'no_odom', 'frozen_scan', 'dead_emitter')


def was_sudden(scenario: Scenario, result: Result, mover: Tracked) -> bool:
    """Tell whether the struck mover came out too late for any controller to have stopped.

    That is when, at the last moment to notice it, it was wholly hidden or had not set off. That
    comes NOTICE, the round trip and BRAKING before the contact, or before the link went blind.
    """
    end, quirks = (len(result.path) - 1) * STEP, scenario.quirks
    moment = end - BRAKING - sum(quirks.lag)
    for begin, until in (*quirks.stalls, *(getattr(quirks, name) for name in BLIND_QUIRKS)):
        if begin < until and begin < end and moment - NOTICE < until and end - begin < BLIND_FOR:
            moment = min(moment, begin)
    moment = max(moment - NOTICE, 0)

    def pace(time: float) -> float:
        return abs(mover.place(time) - mover.place(max(time - STEP, 0))) / STEP

    robot = complex(*result.path[round(moment / STEP)])
    sights = mover.outline(moment) - robot
    world = scenario.world.with_outlines(
        [cart.outline(moment) for cart in scenario.carts if cart is not mover])
    hidden = (world.cast(robot, sights / np.abs(sights), np.inf) < np.abs(sights)).all()
    return pace(end) > WALKING and (bool(hidden) or pace(moment) < WALKING)
