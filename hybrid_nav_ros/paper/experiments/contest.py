"""One of a user's scenarios, and how to run laws on it."""
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from hybrid_nav_ros.errors import ConfigError
from hybrid_nav_ros.law.registry import CONTROLLERS, SENSOR_BASED
from hybrid_nav_ros.paper.point_robot import require_supported, run_point_robot, sphere_world
from hybrid_nav_ros.paper.point_settings import point_arguments
from hybrid_nav_ros.settings.parameters import Parameters
from hybrid_nav_ros.sim.result import Result
from hybrid_nav_ros.sim.scenario import Scenario
from hybrid_nav_ros.sim.turtlebot import run_turtlebot


@dataclass(frozen=True)
class Contest:
    """Building one that cannot run raises ConfigError."""

    scenario: Scenario
    robot: str
    sensing: str
    margin: float  # m, for the point robot
    parameters: Parameters  # for the TurtleBot; the point robot takes only their `law_file`
    point_values: Mapping[str, Any] = field(default_factory=dict)  # the point robot's parameters

    def __post_init__(self) -> None:
        if self.robot == 'point':
            require_supported(self.scenario, 'hybrid', self.sensing)
            sphere_world(self.scenario, self.dilation)
        elif len(self.scenario.goal) != 2:
            raise ConfigError(f'scenario {self.scenario.name!r} has {len(self.scenario.goal)} '
                              'dimensions, but the TurtleBot needs 2: use --robot point')
        elif self.margin:
            raise ConfigError('--margin is for --robot point; the TurtleBot has `safety_margin`')

    @property
    def title(self) -> str:
        return f'{self.scenario.name} ({self.robot}, {self.sensing})'

    @property
    def built_in_laws(self) -> list[str]:
        """Those that can run here."""
        known_map = self.robot == 'point' and self.sensing == 'known'
        return [name for name in (CONTROLLERS if known_map else SENSOR_BASED)
                if name != 'vfh' or len(self.scenario.goal) == 2]

    @property
    def dilation(self) -> float:
        if self.robot == 'point':
            return self.margin + float(point_arguments(self.point_values)['margin'])
        return self.parameters.dilation

    def updated(self, changes: Mapping[str, Any]) -> 'Contest':
        return replace(self, parameters=self.parameters.updated(changes),
                       point_values={**self.point_values, **changes})

    def require_law(self, controller: str) -> None:
        """Raise ConfigError unless a law of this name exists and can run here."""
        if self.robot == 'point':
            require_supported(self.scenario, controller, self.sensing, self.parameters.law_file)
        else:
            self.parameters.updated({'controller': controller})

    def run(self, controller: str, seed: int) -> Result:
        if self.robot != 'point':
            return run_turtlebot(self.scenario, self.parameters.updated({'controller': controller}),
                                 self.sensing, seed)
        arguments = point_arguments(self.point_values)
        arguments.update(controller=controller, law_file=self.parameters.law_file,
                         margin=self.dilation)
        return run_point_robot(self.scenario, sensing=self.sensing, **arguments)
