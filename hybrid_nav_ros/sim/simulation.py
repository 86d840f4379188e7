"""A scenario's own TurtleBot 4, for the caller to drive, among robots that drive themselves."""
from dataclasses import replace

from hybrid_nav_ros.navigator import Navigator, Parameters
from hybrid_nav_ros.sim.driver import NO_GOAL, Driver
from hybrid_nav_ros.sim.link import STEP
from hybrid_nav_ros.sim.result import Claim, Result
from hybrid_nav_ros.sim.robot import Robot
from hybrid_nav_ros.sim.scenario import Scenario

__all__ = ['SPEEDS', 'STEP', 'Simulation']

SPEEDS = (0.1, 20)  # simulated seconds per second, at which the simulator node can run


class Simulation(Robot):
    """Used in-process and by the simulator node alike. `parameters` are the further robots'."""

    def __init__(self, scenario: Scenario, model: str = 'standard', seed: int | None = None,
                 parameters: Parameters | None = None) -> None:
        seed = scenario.seed if seed is None else seed
        super().__init__(scenario, model, (seed, 0))
        self.robots: list[Robot] = []  # the further ones
        self.drivers: dict[Robot, Driver] = {}  # of those that are not parked
        parameters = (parameters or Parameters()).updated(NO_GOAL)
        for number, (start, goal, quirks) in enumerate(scenario.robots, 1):
            trip = replace(scenario, start=start, goal=goal or start[:2], quirks=quirks,
                           waypoints=())
            self.robots.append(robot := Robot(trip, model, (seed, number)))
            if goal:
                self.drivers[robot] = Driver(robot, Navigator(parameters))
        self._everyone = [self, *self.robots]
        for robot in self._everyone:
            robot.neighbours = [other.base for other in self._everyone if other is not robot]
            robot.feel()

    @property
    def collided(self) -> bool:
        """Whether any of the robots has."""
        return any(robot.contact for robot in self._everyone)

    @property
    def others_ended(self) -> bool:
        return all(driver.ended for driver in self.drivers.values())

    def advance(self, mode: str | None = None) -> None:
        """Move on by one step; with the navigator's `mode`, record the step."""
        for driver in self.drivers.values():
            if not driver.ended:
                driver.drive()
        self.move(mode)
        for robot in self.robots:
            driver_mode = (self.drivers[robot].navigator.status.mode.value
                           if robot in self.drivers else 'none')
            robot.move(mode and driver_mode)
        for robot in self._everyone:
            robot.feel()

    def result(self, state: str, reason: str, ms_per_step: float,
               claim: Claim | None = None) -> Result:
        """Judge the run by the worst trip in it, given the navigator's last state and reason."""
        own = self.own_result(state, reason, ms_per_step, claim)
        others = tuple(robot.own_result(*self.drivers[robot].ending) if robot in self.drivers
                       else robot.own_result('arrived', '', 0.0) for robot in self.robots)
        verdicts = [(own.outcome, own.reason), *(
            (other.outcome, f'robots[{index}]: {other.reason}')
            for index, other in enumerate(others))]
        outcome, reason = max(verdicts, key=lambda verdict: (verdict[0] == 'collided',
                                                             verdict[0] != 'reached'))
        return replace(own, outcome=outcome, reason=reason, robots=others)
