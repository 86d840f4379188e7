"""A building that is shown to a robot once, and mornings on which it wakes there."""
import copy
from functools import cache

from trips import box

from hybrid_nav_ros.navigator import Building, Goal, Navigator, Parameters, Pose
from hybrid_nav_ros.sim.driver import Driver
from hybrid_nav_ros.sim.scenario import parse_scenario
from hybrid_nav_ros.sim.simulation import Simulation

# Two rooms with a door between them. From the first, a recess leads towards the second, and ends.
FLAT = [box(-1.5, -2, 7, 3), box(3, -2, 3.1, 1.6), box(1.4, -0.8, 3, -0.7), box(-1.5, 2, 0, 3),
        box(5.5, 1.2, 7, 1.8)]
FLAT_PLACES = {'hall': Pose(0, 0, 0), 'door': Pose(2.4, 2.3, 0), 'küche': Pose(4.6, -1.2, 1.5)}
# Three rooms that are all the same, off a corridor whose ends differ.
OFFICES = [box(-2, -2, 11, 4), box(-2, 3.2, -1, 4), box(9.5, 2, 11, 2.6), box(-2, 1.5, -1.4, 1.6),
           *(wall for x in (0, 4, 8) for wall in (
               box(x - 2, -2, x - 1.9, 1.5), box(x - 2, 1.5, x + 0.5, 1.6),
               box(x + 1.4, 1.5, x + 2, 1.6), box(x - 1.9, -2, x - 1, -1.2))),
           box(10, -2, 10.1, 1.6)]
OFFICE_PLACES = {'first': Pose(0, 0, 0), 'second': Pose(4, 0, 0), 'third': Pose(8, 0, 0)}
WORN = {'odometry_error': [0.02, -0.03, 0.002]}


class Day(Driver):
    """A run from power-on, with the odometry at zero. Whoever tests gives the orders."""

    def __init__(self, building, walls=FLAT, start=(0, 0, 0), entries=None, **parameters):
        self.simulation = Simulation(parse_scenario({
            'start': list(start), 'goal': list(start[:2]), 'polygons': walls,
            'quirks': {**WORN, 'goal_topic': 1e4}, **(entries or {})}))
        self.simulation.base.odometry = Pose(0, 0, 0)
        super().__init__(self.simulation, Navigator(Parameters(**parameters), building))

    @property
    def truth(self):
        return self.simulation.base.pose

    @property
    def driven(self):
        path = self.simulation.path
        return sum(abs(after - before) for before, after in zip(path, path[1:]))

    def run(self, seconds, until=lambda: False):
        end = self.simulation.time + seconds
        while self.simulation.time < end and not until():
            self.drive()
            self.simulation.advance(self.navigator.status.mode.value)
        assert not self.simulation.collided
        return self

    def finish(self):
        """Run until the order in hand ends, and return the status."""
        self.run(200, until=lambda: not self.navigator.busy).run(0.5)
        return self.navigator.status

    def visit(self, pose):
        self.navigator.set_goals([Goal(*pose)], frame='room')
        assert self.finish().state == 'arrived'

    def miss_of(self, name, places):
        """Go to a place by name, and return how far (m) from it the robot truly ends."""
        self.navigator.go_to(name)
        assert self.finish().state == 'arrived', self.navigator.status
        return abs(self.truth.position - places[name].position)


@cache
def _taught(offices):
    walls, places = (OFFICES, OFFICE_PLACES) if offices else (FLAT, FLAT_PLACES)
    day, truths = Day(Building(), walls).run(0.5), {}
    for name, pose in places.items():
        day.visit(pose)
        day.navigator.name_place(name)
        truths[name] = day.truth
    return day.navigator.building.snapshot(), truths


def taught(offices=False):
    """Return a fresh copy of a building that has been shown round, and its places by the truth."""
    snapshot, truths = _taught(offices)
    return Building.of(snapshot), copy.copy(truths)
