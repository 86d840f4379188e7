"""Scenario files: YAML, JSON, or JSON lines with one scenario on each."""
import re
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from hybrid_nav_ros.errors import ConfigError, unknown_name
from hybrid_nav_ros.plane import Floats, Pose
from hybrid_nav_ros.settings import values
from hybrid_nav_ros.settings.documents import giving_lines, mapping, naming, parse, read_text
from hybrid_nav_ros.settings.shipped import file_or_shipped
from hybrid_nav_ros.settings.spec import MAX_WAYPOINTS
from hybrid_nav_ros.sim.carts import Cart, parse_carts
from hybrid_nav_ros.sim.entries import MAX_DIMENSIONS, keyed, listed, table, whole_number
from hybrid_nav_ros.sim.floor_plan import FloorPlan, load_floor_plan
from hybrid_nav_ros.sim.obstacles import World
from hybrid_nav_ros.sim.people import Person, parse_people
from hybrid_nav_ros.sim.quirks import Quirks, parse_quirks, within
from hybrid_nav_ros.sim.shapes import Door, parse_discs, parse_doors, parse_glass, parse_polygons
from hybrid_nav_ros.sim.tracks import Tracked

FORMAT = 1
SHIPPED = 'config/scenarios/*.yaml'
PLANAR_KEYS = ('polygons', 'map', 'low_discs', 'glass', 'doors', 'people', 'robots', 'carts',
               'waypoints')
KEYS = ('format', 'name', 'start', 'goal', 'discs', *PLANAR_KEYS, 'quirks', 'expect', 'shortest',
        'seed')
OUTCOMES = ('reached', 'missed', 'stopped', 'collided', 'timeout')
MAX_ROBOTS = 20  # each costs a whole Navigator
MAX_SEED = 2 ** 32 - 1


class FurtherRobot(NamedTuple):
    start: tuple[float, ...]
    goal: tuple[float, ...]  # empty if it is parked
    quirks: Quirks


@dataclass(frozen=True, eq=False)
class Scenario:
    """One trip and its world, in metres and radians. The goal sets the dimension n."""

    name: str
    start: tuple[float, ...]  # n numbers; in the plane a third is the yaw
    goal: tuple[float, ...]
    discs: Floats  # (b, n + 1): centre, radius
    polygons: tuple[Floats, ...] = ()  # closed outlines, each (corners, 2)
    floor_plan: FloorPlan | None = None
    low_discs: Floats = field(default_factory=lambda: np.empty((0, 3)))  # under the scan plane
    quirks: Quirks = Quirks()
    expect: str = 'reached'  # or several outcomes, joined by "or"
    shortest: float | None = None
    glass: tuple[Floats, ...] = ()  # lines, each (2, 2)
    doors: tuple[Door, ...] = ()
    people: tuple[Person, ...] = ()
    robots: tuple[FurtherRobot, ...] = ()
    seed: int = 0  # of the noise
    carts: tuple[Cart, ...] = ()
    waypoints: tuple[float, ...] = ()  # before the goal: x1, y1, x2, y2, ... as in the parameter

    def expects(self, outcome: str) -> bool:
        return outcome in re.findall(r'\w+', self.expect.lower())

    @property
    def beyond_discs(self) -> list[str]:
        """The keys of whatever it has besides discs, a start and a goal."""
        contents = (self.polygons, self.floor_plan, len(self.low_discs), self.glass, self.doors,
                    self.people, self.robots, self.carts, self.waypoints)
        return [key for key, content in zip(PLANAR_KEYS, contents) if content]

    @property
    def warnings(self) -> list[str]:
        starts = {'start': self.start, **{f"robots[{index}]'s start": robot.start
                                          for index, robot in enumerate(self.robots)}}
        warnings = [warning for name, start in starts.items() if len(self.goal) == 2
                    for warning in values.degrees_warnings(name, start)]
        if not any(map(self.expects, OUTCOMES)):
            warnings.append(f'expect = {self.expect!r} can never be met: the outcomes are '
                            f'{", ".join(OUTCOMES)}')
        return warnings

    @property
    def movers(self) -> tuple[Tracked, ...]:
        return *self.people, *self.carts

    @property
    def start_pose(self) -> Pose:
        self._require_plane()
        return Pose(*(*self.start, 0.0)[:3])

    @cached_property
    def world(self) -> World:
        """What never moves."""
        self._require_plane()
        return World(self.discs, self.polygons, self.floor_plan, self.glass)

    def world_at(self, time: float) -> World:
        """Return the world with the doors that are shut at a time."""
        if shut := [door.line for door in self.doors if within(time, door.shut)]:
            return World(self.discs, [*self.polygons, *shut], self.floor_plan, self.glass)
        return self.world

    def _require_plane(self) -> None:
        if len(self.goal) != 2:
            raise ConfigError(f'scenario {self.name!r} has {len(self.goal)} dimensions, '
                              'but the TurtleBot needs 2: use the point robot')


def find_scenario(name: Path | str) -> Path:
    """Return the file at `name`, or else the shipped scenario of that name."""
    return file_or_shipped(Path(name), 'scenario', SHIPPED)


def load_scenarios(name: Path | str) -> list[Scenario]:
    """Read every scenario in a file, or raise ConfigError naming the file and the key."""
    path = find_scenario(name)
    with naming(path):
        content = read_text(path)
        if content.strip() and path.suffix.lower() != '.jsonl':
            entries = parse(content)
            with giving_lines(content):
                return [parse_scenario(entries, path)]
        scenarios = []
        for number, line in enumerate(content.split('\n'), 1):
            if line.strip() and not line.lstrip().startswith(('#', '//')):
                with naming(f'line {number}'):
                    scenarios.append(parse_scenario(parse(line), path))
        if not scenarios:
            raise ConfigError('it holds no scenario')
        return scenarios


def load_scenario(name: Path | str, case: str | None = None) -> Scenario:
    """Read a file's only scenario, or the one named `case`."""
    scenarios = load_scenarios(name)
    with naming(name):
        if case is None and len(scenarios) > 1:
            raise ConfigError(
                f'it holds {len(scenarios)} scenarios: give a file of one, or simulate --case')
        for scenario in scenarios:
            if case in (None, scenario.name):
                return scenario
        raise unknown_name('case', case, [scenario.name for scenario in scenarios])


def parse_scenario(content: object, path: Path = Path('scenario')) -> Scenario:
    """Build a scenario from a file's mapping. `path` gives the default name and a map's folder."""
    entries = keyed(content, 'a scenario', KEYS, ('start', 'goal'))
    if values.number('format', entries.get('format', FORMAT)) != FORMAT:
        raise values.refusal('format', entries['format'], f'{FORMAT}, the one this release reads')
    start, goal = _ends(entries)
    if len(goal) != 2 and (planar := set(PLANAR_KEYS) & set(entries)):
        raise ConfigError(f'{min(planar)} needs 2 dimensions, but goal has {len(goal)}',
                          min(planar))
    name = entries.get('name', path.stem)
    return Scenario(
        values.text('name', str(name) if isinstance(name, int | float) else name), start, goal,
        parse_discs('discs', entries.get('discs', []), len(goal)),
        parse_polygons(entries.get('polygons', [])),
        _floor_plan(values.text('map', entries['map']), path) if 'map' in entries else None,
        parse_discs('low_discs', entries.get('low_discs', []), 2), _quirks(entries),
        values.text('expect', entries.get('expect', 'reached')),
        values.number('shortest', entries['shortest'], 1e-6) if 'shortest' in entries else None,
        parse_glass(entries.get('glass', [])), parse_doors(entries.get('doors', [])),
        parse_people(entries.get('people', [])),
        tuple(_robot(*entry) for entry in listed('robots', entries.get('robots', []), MAX_ROBOTS)),
        whole_number('seed', entries.get('seed', 0), 0, MAX_SEED),
        parse_carts(entries.get('carts', [])), _waypoints(entries.get('waypoints', [])))


def _floor_plan(name: str, scenario: Path) -> FloorPlan:
    beside, collected = scenario.parent / name, scenario.resolve().parent.parent / 'maps' / name
    return load_floor_plan(collected if collected.is_file() and not beside.exists() else beside)


def _ends(entries: dict[str, Any]) -> tuple[tuple[float, ...], tuple[float, ...]]:
    start, goal = (values.numbers(key, entries[key], MAX_DIMENSIONS) for key in ('start', 'goal'))
    if len(goal) < 2:
        raise values.refusal('goal', list(goal), 'a list of at least 2 numbers')
    if len(start) != len(goal) and (len(start), len(goal)) != (3, 2):
        raise ConfigError(f'mismatched dimensions: start has {len(start)}, goal has {len(goal)}',
                          'start')
    return start, goal


def _waypoints(rows: object) -> tuple[float, ...]:
    return tuple(table('waypoints', rows, 2, MAX_WAYPOINTS, '[x, y]').ravel().tolist())


def _quirks(entries: dict[str, Any]) -> Quirks:
    with naming('quirks'):
        return parse_quirks(mapping(entries.get('quirks', {}), 'it'))


def _robot(name: str, content: object) -> FurtherRobot:
    with naming(name):
        entries = keyed(content, 'a robot', FurtherRobot._fields, ('start',))
        start = values.numbers('start', entries['start'], 3)
        goal = values.numbers('goal', entries.get('goal', ()), 2)
        if len(start) < 2 or len(goal) == 1:
            raise ConfigError('start must be [x, y] or [x, y, yaw], and any goal [x, y]')
        return FurtherRobot(start, goal, _quirks(entries))
