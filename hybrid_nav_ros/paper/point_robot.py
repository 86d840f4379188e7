"""The paper's point robot, ẋ = u, among spheres: with a known map or a LiDAR."""
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hybrid_nav_ros.errors import ConfigError, LawError, unknown_name
from hybrid_nav_ros.law import flow
from hybrid_nav_ros.law.registry import CONTROLLERS, SENSOR_BASED, find_law
from hybrid_nav_ros.law.scene import Controller, Gains, Scene
from hybrid_nav_ros.law.sphere_world import SphereWorld
from hybrid_nav_ros.paper.point_lidar import RESOLUTIONS, PointLidar
from hybrid_nav_ros.paper.point_trace import Answer, write_trip
from hybrid_nav_ros.paper.spheres import FITS
from hybrid_nav_ros.plane import Floats
from hybrid_nav_ros.settings import values
from hybrid_nav_ros.settings.documents import naming
from hybrid_nav_ros.sim.result import Result
from hybrid_nav_ros.sim.scenario import Scenario
from hybrid_nav_ros.traces.columns import LAW_GAINS
from hybrid_nav_ros.traces.writer import TraceWriter

SENSING = ('known', 'lidar')
DEFAULT_GAINS = Gains()
RANGE_SHARE_OF_SENSOR = 0.95  # r̄ must stay strictly under R (`redefine_active_range`)
# Euler steps drift off the circle that Berkane's law follows, which would lengthen its paths.
BERKANE_STEP_SHARE = 0.002  # of the radius


class _Watched:
    """A controller that notes the answers and the CPU time of a law, and stands if that fails."""

    def __init__(self, make_law: Callable[[Gains], Controller], gains: Gains) -> None:
        self.gains = gains
        self.mode = 0
        self.answers: list[Answer] = []
        self.seconds = 0.0
        self.fault = ''
        try:
            self._law = make_law(gains)
        except LawError as error:
            self.fault = str(error)

    def velocity(self, position: Floats, scene: Scene) -> Floats:
        answer: Answer = (np.zeros(len(position)), None)
        if not self.fault:
            try:
                answer = self._ask(position, scene)
            except LawError as error:
                self.fault = str(error)
        self.answers.append(answer)
        return answer[0]

    def _ask(self, position: Floats, scene: Scene) -> Answer:
        started = time.thread_time()
        u = self._law.velocity(position, scene)
        self.seconds += time.thread_time() - started
        self.mode = self._law.mode
        return u, getattr(self._law, 'manoeuvre', None)


def run_point_robot(scenario: Scenario, controller: str = 'hybrid', sensing: str = 'known',
                    gains: Gains = DEFAULT_GAINS, margin: float = 0.0, sensing_range: float = 2.0,
                    goal_tolerance: float = flow.GOAL_TOLERANCE,
                    fit: str = 'least_squares', law_file: str = '',
                    trace: TraceWriter | None = None) -> Result:
    """Run one trip. A path that arrives ends on the goal itself.

    `margin` (e_s, m) is added to every radius; the clearance is to the spheres without it.
    `sensing_range` (R, m) and `fit` are the LiDAR's. `gains.tolerance` is not used: there is
    no noise. Raises ConfigError for what the point robot or the controller cannot do.
    """
    require_supported(scenario, controller, sensing, law_file)
    if fit not in FITS:
        raise unknown_name('fit', fit, FITS)
    margin = values.number('margin', margin, 0)
    goal_tolerance = values.number('goal_tolerance', goal_tolerance, 1e-6)
    world, dilated = sphere_world(scenario), sphere_world(scenario, margin)
    start, goal = ends(scenario)

    observe: Callable[[Floats], Scene]
    if sensing == 'known':
        scene = flow.known_scene(dilated, goal, margin)
        observe, active_range = lambda _: scene, gains.active_range
    else:
        reach = values.number('sensing_range', sensing_range, margin + 0.01)
        observe = PointLidar(world, goal, reach, margin, fit).observe
        active_range = min(gains.active_range, RANGE_SHARE_OF_SENSOR * (reach - margin))
    # VFH takes no notice of a margin, and a sensed one is only kept to the sensor's accuracy.
    walls = dilated if sensing == 'known' and controller != 'vfh' else world
    law = _Watched(find_law(controller, law_file),
                   replace(gains, active_range=active_range, tolerance=0.0))
    trip = flow.integrate(law, observe, walls, start, goal_tolerance,
                          BERKANE_STEP_SHARE if controller == 'berkane' else flow.STEP_SHARE)
    if trace:
        write_trip(trace, trip, law.answers, world, {
            'controller': controller, 'dilation': margin, 'goal_x': goal[0], 'goal_y': goal[1],
            **{name: getattr(law.gains, name) for name in LAW_GAINS}})
    return Result(trip.outcome, law.fault or flow.REASONS[trip.outcome], trip.positions,
                  ['avoid' if mode else 'direct' for mode in trip.modes],
                  world.least_clearance(trip.positions), float(trip.times[-1]),
                  1000 * law.seconds / len(law.answers))


def require_supported(scenario: Scenario, controller: str, sensing: str,
                      law_file: str = '') -> None:
    """Raise ConfigError unless this controller can run with this sensing in this scenario."""
    find_law(controller, law_file)
    if sensing not in SENSING:
        raise unknown_name('sensing', sensing, SENSING)
    if others := scenario.beyond_discs:
        raise ConfigError(f'scenario {scenario.name!r} has {" and ".join(others)}, but the point '
                          'robot moves among spheres only: use the TurtleBot')
    dimensions = len(scenario.goal)
    has = f'scenario {scenario.name!r} has {dimensions} dimensions'
    if controller == 'vfh' and dimensions != 2:
        raise ConfigError(f'{has}, but the controller vfh needs 2')
    if sensing == 'lidar' and dimensions not in RESOLUTIONS:
        raise ConfigError(f'{has}, but the lidar needs 2 or 3: use known sensing')
    if sensing == 'lidar' and controller in CONTROLLERS and controller not in SENSOR_BASED:
        raise ConfigError(f'the controller {controller} cannot use the lidar: use known sensing')


def ends(scenario: Scenario) -> tuple[Floats, Floats]:
    """Return the start, without any yaw, and the goal."""
    return np.array(scenario.start[:len(scenario.goal)], float), np.array(scenario.goal, float)


def sphere_world(scenario: Scenario, margin: float = 0.0) -> SphereWorld:
    """Return the dilated spheres; ConfigError if two overlap, or one holds the start or goal."""
    start, goal = ends(scenario)
    with naming(f'scenario {scenario.name!r}' + (f' dilated by {margin:g} m' if margin else '')):
        world = SphereWorld(scenario.discs[:, :-1], scenario.discs[:, -1] + margin)
        world.require_outside('start', start, may_touch=True)
        world.require_outside('goal', goal)
    return world
