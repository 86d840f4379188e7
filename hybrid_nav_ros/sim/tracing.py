"""What the built-in simulator adds to a trace: the true obstacles, and the truth of each tick."""
import numpy as np

from hybrid_nav_ros.plane import to_rows
from hybrid_nav_ros.sim.base import RADIUS
from hybrid_nav_ros.sim.robot import Robot
from hybrid_nav_ros.sim.scenario import Scenario
from hybrid_nav_ros.traces.recorder import Truth
from hybrid_nav_ros.traces.writer import TraceWriter

MAX_MAP_POINTS = 20_000  # of a map's walls: as many as a figure can show


def note_obstacles(writer: TraceWriter, scenario: Scenario) -> None:
    """Put what never moves into a trace."""
    world = scenario.world
    writer.add_obstacles('disc', np.vstack([scenario.discs, scenario.low_discs]))
    writer.add_obstacles('wall', np.hstack([to_rows(world.starts), to_rows(world.ends)]))
    if plan := scenario.floor_plan:
        stride = len(plan.surface) // MAX_MAP_POINTS + 1
        writer.add_obstacles('point', to_rows(plan.to_world(plan.surface[::stride])))


def truth_of(robot: Robot) -> Truth:
    """Return the true pose, and the gap to obstacles and other robots, as a result counts it."""
    position = robot.base.pose.position
    gaps = [abs(other.pose.position - position) - 2 * RADIUS for other in robot.neighbours]
    return Truth(robot.base.pose, min([robot.world.distance(position) - RADIUS, *gaps]))
