"""One random trip: its scenario, which the seed and its number alone decide, and its verdict."""
import math
from enum import Enum
from typing import Any, NamedTuple

import numpy as np

from hybrid_nav_ros.navigator import Parameters
from hybrid_nav_ros.plane import Points
from hybrid_nav_ros.sim.scenario import FORMAT, MAX_SEED, parse_scenario
from hybrid_nav_ros.sim.soak import upsets
from hybrid_nav_ros.sim.soak.blame import BLIND_QUIRKS, was_sudden
from hybrid_nav_ros.sim.soak.roadmap import Roadmap, length_of
from hybrid_nav_ros.sim.soak.rooms import DECIMALS, Room
from hybrid_nav_ros.sim.soak.walkers import random_cart, random_person
from hybrid_nav_ros.sim.turtlebot import Run

CLEARANCE = 0.3  # m from the centre, of the shortest path: the default radius and margin
TRIP_LENGTH = (4, 8)  # m, by the shortest path
WALKERS = (0, 0, 0, 1, 2, 3)  # one of these is drawn; a room may have no place for some
CARTS = 0.25  # the share of trips for which a cart is drawn; likewise
UNREACHABLE_KEPT = 0.2  # of those drawn: giving a goal up takes as long as several trips
# The share of trips that has each fault.
CHANCES = {'lag': 0.6, 'odometry_error': 0.6, 'rough': 0.5, 'stalls': 0.2, 'outage': 0.2,
           'resend_goal': 0.25}
# Likewise each upset. Most rooms have no place for desks or a slow cart.
UPSETS = {'slow cart': 0.2, 'slow crowd': 0.1, 'moved desks': 0.2, 'push': 0.08}
DROPOUT = (0.05, 0.3)  # share of the returns
LAG = (0.025, 0.35)  # s each way: up to the round trip of 0.7 s that must be smooth
ODOMETRY_ERROR = (0.06, 0.06, 0.003)  # at most, either way: Gazebo's turns are 6 % off
RANGE_BIAS = (0.002, 0.017)  # per metre, as measured on real units
STALL = (0.3, 1.2)  # s, as on a busy Wi-Fi
STALL_EVERY = (3, 8)  # s
STALLS = 10  # enough to outlast a trip
OUTAGE_FROM = (1, 15)  # s
OUTAGE = (0.5, 4)  # s, from under the timeouts to well over
RESEND_PERIODS = (0.05, 0.1, 0.2, 0.5, 1.0)  # s


class Contact(Enum):
    STANDING = 'with what stands'
    AVOIDABLE = 'with a mover that could have been avoided'
    SUDDEN = 'with a mover that came out too late to be avoided'


class Verdict(NamedTuple):
    entries: dict[str, Any]  # of the trip's scenario file
    passed: bool
    outcome: str  # a result's, or crashed
    reason: str
    length_ratio: float | None = None  # over the shortest, for a reachable goal that was reached
    contact: Contact | None = None
    bumped: tuple[str, ...] = ()  # the kind of each mover that ran into the robot
    miss: float | None = None  # m from the goal by the truth, if it said that it arrived
    explained: bool = False  # it also said that it stopped short, or doubted its pose
    doubted: bool = False  # it said that it may be off
    honest: bool = True  # it was no further off than it said, and its uncertainty

    @property
    def reachable(self) -> bool:
        return 'shortest' in self.entries


def drive_trip(seed: int, parameters: Parameters, number: int) -> Verdict:
    entries = random_trip(seed, number)
    scenario = parse_scenario(entries)
    try:
        run = Run(scenario, parameters)
        result = run.finish()
    except Exception as error:  # a find like any other, and `simulate` gives its traceback
        return Verdict(entries, False, 'crashed', repr(error))
    encounters, left = run.simulation.encounters, math.dist(result.path[-1], scenario.goal)
    ratio, contact = None, None
    if scenario.shortest and result.outcome == 'reached':
        ratio = (result.length + left) / scenario.shortest
    if encounters.strike:
        sudden = was_sudden(scenario, result, encounters.strike[1])
        contact = Contact.SUDDEN if sudden else Contact.AVOIDABLE
    elif result.outcome == 'collided':
        contact = Contact.STANDING
    claim, ending = run.ending[-1], run.navigator.snapshot().ending
    return Verdict(entries, scenario.expects(result.outcome), result.outcome, result.reason, ratio,
                   contact, tuple(mover.kind for mover in encounters.bumped),
                   left if result.outcome in ('reached', 'missed') else None,
                   bool(claim.caveat), bool(ending and ending.in_doubt),
                   left <= claim.within + run.navigator.uncertainty)


def random_trip(seed: int, number: int) -> dict[str, Any]:
    """Return the entries of a scenario file. Where no path keeps CLEARANCE, the robot may stop."""
    random = np.random.default_rng([seed, number])
    room, roadmap, way, shortest = _random_way(random)
    people = [random_person(random, room, roadmap, way) for _ in range(random.choice(WALKERS))]
    cart = random_cart(random, room, way) if random.random() < CARTS else None
    start, goal = way[0], way[-1]
    entries = {
        'format': FORMAT, 'name': f'soak_{seed}_{number}', 'seed': int(random.integers(MAX_SEED)),
        'start': _rounded([start.real, start.imag, random.uniform(-math.pi, math.pi)]),
        'goal': _rounded([goal.real, goal.imag]),
        **({'shortest': _rounded(shortest)} if shortest < math.inf
           else {'expect': 'stopped or reached'}),
        'quirks': _random_quirks(random), 'discs': room.discs, 'polygons': room.polygons,
        'people': [person for person in people if person], 'carts': [cart] if cart else []}
    return _upset(entries, random, room, way)


def _upset(entries: dict[str, Any], random: np.random.Generator, room: Room,
           way: Points) -> dict[str, Any]:
    """Add to a trip, by chance, something that could mislead the robot about where it is."""
    kind = random.choice([*UPSETS, 'none'], p=[*UPSETS.values(), 1 - sum(UPSETS.values())])
    if kind == 'none' or 'shortest' not in entries:
        return entries
    if kind == 'push':
        return {**entries, 'quirks': {**entries['quirks'], 'pushes': [upsets.push(random)]}}
    movers = {'slow cart': upsets.slow_cart, 'slow crowd': upsets.slow_crowd,
              'moved desks': upsets.moved_desks}[kind](random, room, way)
    if not any(movers.values()):
        return entries
    entries = {**entries, 'people': [], 'carts': [], **movers}  # Others could walk into them.
    if kind == 'moved desks':
        entries['quirks'].pop('resend_goal', None)  # That would send only the last goal.
        entries.update(waypoints=[entries['goal']], goal=entries['start'][:2],
                       shortest=2 * entries['shortest'])
    return entries


def _random_way(random: np.random.Generator) -> tuple[Room, Roadmap, Points, float]:
    """Return a room, and the shortest path along it and its length; or a straight line and inf."""
    while True:
        room = Room(random)
        starts, goals = room.free_places(high=-0.15), room.free_places(low=0.15)
        if not (starts and goals):
            continue
        roadmap = Roadmap(room.world, CLEARANCE)
        route = roadmap.route(starts[0], goals[0])
        way = route if len(route) else np.array([starts[0], goals[0]])
        if (TRIP_LENGTH[0] <= length_of(way) <= TRIP_LENGTH[1]
                and (len(route) or random.random() < UNREACHABLE_KEPT)):
            return room, roadmap, way, length_of(route)


def _random_quirks(random: np.random.Generator) -> dict[str, Any]:
    stalls = random.uniform(*STALL_EVERY, STALLS).cumsum()
    outage = random.uniform(*OUTAGE_FROM)
    faults = {
        'lag': random.uniform(*LAG, 2), 'odometry_error': random.uniform(-1, 1, 3) * ODOMETRY_ERROR,
        'stalls': np.column_stack([stalls, stalls + random.uniform(*STALL, STALLS)]),
        'outage': [outage, outage + random.uniform(*OUTAGE)],
        'resend_goal': random.choice(RESEND_PERIODS), 'rough': random.uniform(*RANGE_BIAS)}
    quirks = {name: _rounded(value, DECIMALS + 1) for name, value in faults.items()
              if random.random() < CHANCES[name]}
    if 'outage' in quirks:
        quirks[BLIND_QUIRKS[random.integers(len(BLIND_QUIRKS))]] = quirks.pop('outage')
    return {'dropout': _rounded(random.uniform(*DROPOUT)), **quirks}


def _rounded(numbers: Any, decimals: int = DECIMALS) -> Any:
    return np.round(numbers, decimals).tolist()
