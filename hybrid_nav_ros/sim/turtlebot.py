"""The Navigator and the simulated TurtleBot 4 in one process."""
from hybrid_nav_ros.errors import ConfigError
from hybrid_nav_ros.navigator import Navigator, Parameters
from hybrid_nav_ros.perception.discs import Discs
from hybrid_nav_ros.plane import to_points
from hybrid_nav_ros.sim.driver import LONGEST_WAIT, Driver
from hybrid_nav_ros.sim.lidar import MOUNTS
from hybrid_nav_ros.sim.result import Result
from hybrid_nav_ros.sim.scenario import Scenario
from hybrid_nav_ros.sim.simulation import Simulation
from hybrid_nav_ros.sim.tracing import note_obstacles, truth_of
from hybrid_nav_ros.traces.recorder import Recorder
from hybrid_nav_ros.traces.writer import TraceWriter

__all__ = ['LONGEST_WAIT', 'TIME_LIMIT', 'Run', 'model_of', 'run_turtlebot']

TIME_LIMIT = 1800.0  # s, simulated: three times the default `search_timeout`


class Run(Driver):
    """A closed loop that can be stepped, and looked into between steps."""

    def __init__(self, scenario: Scenario, parameters: Parameters | None = None,
                 seed: int | None = None, true_discs: Discs | None = None,
                 trace: TraceWriter | None = None) -> None:
        navigator = Navigator(parameters, true_discs=true_discs)
        self.simulation = Simulation(scenario, model_of(navigator.parameters), seed, parameters)
        super().__init__(self.simulation, navigator)
        self._recorder = Recorder(trace, navigator, note_returns=False) if trace else None
        if trace:
            note_obstacles(trace, scenario)

    @property
    def over(self) -> bool:
        simulation = self.simulation
        return (simulation.collided or simulation.time > TIME_LIMIT
                or (self.ended and simulation.others_ended))

    def step(self) -> None:
        self.drive()
        self._record()
        self.simulation.advance(self.navigator.status.mode.value)
        if self.simulation.collided:  # No tick follows that would show it.
            self._record()

    def finish(self) -> Result:
        """Step until every trip is over and the robots are at rest."""
        while not self.over:
            self.step()
        return self.simulation.result(*self.ending)

    def _record(self) -> None:
        if self._recorder:
            self._recorder.record(self.simulation.time, self.command, truth_of(self.simulation))


def model_of(parameters: Parameters) -> str:
    """Return the model whose LiDAR is nearest to where the parameters put it."""
    return min(MOUNTS, key=lambda name: abs(MOUNTS[name].x - parameters.lidar_x))


def run_turtlebot(scenario: Scenario, parameters: Parameters | None = None, sensing: str = 'lidar',
                  seed: int | None = None, trace: TraceWriter | None = None) -> Result:
    """Drive a scenario. With `known` sensing the law is given the true discs, not fitted ones."""
    if sensing != 'known':
        return Run(scenario, parameters, seed, trace=trace).finish()
    if others := [key for key in scenario.beyond_discs if key not in ('low_discs', 'waypoints')]:
        raise ConfigError(f'known sensing takes discs only, not {" or ".join(others)}: use lidar')
    discs = Discs(to_points(scenario.discs), scenario.discs[:, 2])
    return Run(scenario, parameters, seed, discs, trace).finish()
