"""A scenario as a Gazebo world that needs no download."""
import cmath
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from hybrid_nav_ros.errors import ConfigError
from hybrid_nav_ros.plane import Floats, Mask, Pose, to_points
from hybrid_nav_ros.sim.floor_plan import FloorPlan
from hybrid_nav_ros.sim.quirks import Quirks
from hybrid_nav_ros.sim.scenario import Scenario
from hybrid_nav_ros.tools.gazebo.spawn import docked_pose

SPAWN = 'hybrid_nav_spawn'  # gazebo.launch.py reads the pose of this frame
GOAL = 'hybrid_nav_goal'  # and of this model
HEIGHT = 0.6  # m: above the whole robot
LOW_HEIGHT = 0.08  # m: at the bumper, and under the scan plane at 0.19, or 0.14 on the Lite
WALL_THICKNESS = 0.01  # m: thin, since a scenario's walls are lines
FLOOR_MARGIN = 50.0  # m round the trip: further than a search strays
MAX_MAP_BOXES = 10_000  # each is a body for the physics and the renderer
# The robot brings Sensors. Its own Contact starts a step too late to register the bumper, which
# it must see in the step in which UserCommands spawns it.
SYSTEMS = {'Physics': 'physics', 'UserCommands': 'user-commands',
           'SceneBroadcaster': 'scene-broadcaster', 'Contact': 'contact'}
BUILT = ('polygons', 'map', 'low_discs')  # the scenario's keys that become models, beside discs
GREY = (0.8, 0.8, 0.8, 1)
BLUE = (0.35, 0.45, 0.6, 1)
ORANGE = (0.9, 0.5, 0.1, 1)
RED = (0.7, 0.15, 0.15, 1)
GREEN = (0.1, 0.7, 0.2, 1)
ORIGIN = Pose(0, 0, 0)

Numbers = tuple[float, ...]


class Shape(NamedTuple):
    """An SDF geometry that stands on the floor."""

    kind: str
    sizes: dict[str, Numbers]
    height: float
    pose: Pose = ORIGIN


def world_name(scenario: Scenario) -> str:
    """Return the scenario's name in a form that can be part of a ROS topic's."""
    name = '_'.join(re.findall('[A-Za-z0-9]+', scenario.name))[:60].rstrip('_')
    return name if name[:1].isalpha() else f'world_{name}'.rstrip('_')


def world_text(scenario: Scenario) -> str:
    """Return the SDF of a planar scenario, with its goal and a spawn pose."""
    spawn = docked_pose(scenario)
    root = Element('sdf', version='1.8')
    world = SubElement(root, 'world', name=world_name(scenario))
    _add(world, 'physics', {'name': 'default', 'type': 'ignored'},
         max_step_size=(0.003,), real_time_factor=(1,))
    for name, file in SYSTEMS.items():
        SubElement(world, 'plugin', name=f'ignition::gazebo::systems::{name}',
                   filename=f'ignition-gazebo-{file}-system')
    _add(world, 'light', {'name': 'sun', 'type': 'directional'},
         diffuse=GREY, direction=(-0.4, 0.2, -0.9))
    _add(world, 'frame', {'name': SPAWN}, pose=_pose(spawn))
    _add_model(world, GOAL, [_cylinder(0.1, 0.001)], GREEN,
               Pose(scenario.goal[0], scenario.goal[1], 0), solid=False)
    _add_model(world, 'ground_plane', [_floor(scenario)], GREY)
    for prefix, discs, height, colour in (('disc', scenario.discs, HEIGHT, RED),
                                          ('low_disc', scenario.low_discs, LOW_HEIGHT, ORANGE)):
        for index, (x, y, radius) in enumerate(discs):
            _add_model(world, f'{prefix}_{index}', [_cylinder(radius, height)], colour,
                       Pose(x, y, 0))
    for index, polygon in enumerate(scenario.polygons):
        _add_model(world, f'polygon_{index}', _walls(polygon), BLUE)
    if scenario.floor_plan:
        _add_model(world, 'map', _map_boxes(scenario.floor_plan), BLUE)
    indent(root)
    return ('<?xml version="1.0"?>\n<!-- Made from a scenario file by `hybrid-nav world`. -->\n'
            f'{tostring(root, encoding="unicode")}\n')


def omissions(scenario: Scenario) -> list[str]:
    """Return a sentence on what the scenario has and its world has not, if there is anything."""
    keys = [key for key in scenario.beyond_discs if key not in BUILT]
    if scenario.quirks != Quirks():
        keys.append('quirks')
    return [f"the world leaves out the scenario's {', '.join(keys)}: only the built-in simulator "
            'has them'] if keys else []


def write_world(scenario: Scenario, path: Path) -> None:
    text = world_text(scenario)
    try:
        path.write_text(text, encoding='utf-8')
    except OSError as error:
        raise ConfigError(f'{path}: cannot be written: {error.strerror}') from None


def _cylinder(radius: float, height: float) -> Shape:
    return Shape('cylinder', {'radius': (radius,), 'length': (height,)}, height)


def _box(centre: complex, yaw: float, length: float, width: float) -> Shape:
    return Shape('box', {'size': (length, width, HEIGHT)}, HEIGHT,
                 Pose(centre.real, centre.imag, yaw))


def _floor(scenario: Scenario) -> Shape:
    """The cliff sensors see only what is drawn, so the drawn floor must lie under the trip."""
    start, goal = scenario.start_pose.position, complex(*scenario.goal)
    middle, side = (start + goal) / 2, round(abs(goal - start) + 2 * FLOOR_MARGIN)
    return Shape('plane', {'normal': (0, 0, 1), 'size': (side, side)}, 0,
                 Pose(middle.real, middle.imag, 0))


def _walls(polygon: Floats) -> Iterator[Shape]:
    """One thin wall on each edge, so an outline may be concave, or enclose the robot."""
    corners = to_points(polygon)
    edges = list(zip(corners, np.roll(corners, -1)))
    for start, end in edges[:1] if len(edges) == 2 else edges:
        if start != end:
            yield _box((start + end) / 2, cmath.phase(end - start),
                       abs(end - start) + WALL_THICKNESS, WALL_THICKNESS)


def _map_boxes(plan: FloorPlan) -> Iterator[Shape]:
    for count, (left, bottom, right, top) in enumerate(_rectangles(plan.blocked), 1):
        if count > MAX_MAP_BOXES:
            raise ConfigError(f'the map needs more than the limit of {MAX_MAP_BOXES:,} boxes: '
                              'crop it, clear its speckle or lower its resolution')
        centre, = plan.to_world(np.array([complex(left + right, bottom + top) / 2]))
        yield _box(centre, plan.origin.yaw, (right - left) * plan.cell, (top - bottom) * plan.cell)


def _rectangles(blocked: Mask) -> Iterator[tuple[int, int, int, int]]:
    """Cover the blocked cells exactly: a run along a row grows upwards while it stays the same."""
    bottoms: dict[tuple[int, int], int] = {}
    for row, cells in enumerate(np.pad(blocked, ((0, 1), (1, 1)))):
        ends = np.flatnonzero(cells[1:] != cells[:-1]).tolist()
        growing = {run: bottoms.pop(run, row) for run in zip(ends[::2], ends[1::2])}
        for (left, right), bottom in bottoms.items():
            yield left, bottom, right, row
        bottoms = growing


def _add_model(world: Element, name: str, shapes: Iterable[Shape], colour: Numbers,
               pose: Pose = ORIGIN, solid: bool = True) -> None:
    link = SubElement(_add(world, 'model', {'name': name}, static=(1,), pose=_pose(pose)),
                      'link', name='link')
    for index, shape in enumerate(shapes):
        # The bumper feels collisions, but the LiDAR sees visuals.
        for tag in ('collision', 'visual') if solid else ('visual',):
            part = _add(link, tag, {'name': f'{tag}_{index}'},
                        pose=_pose(shape.pose, shape.height / 2))
            _add(SubElement(part, 'geometry'), shape.kind, {}, **shape.sizes)
            if tag == 'visual':
                _add(part, 'material', {}, ambient=colour, diffuse=colour)


def _add(parent: Element, tag: str, attributes: dict[str, str], **children: Numbers) -> Element:
    element = SubElement(parent, tag, attributes)
    for name, numbers in children.items():
        # Adding zero turns -0.0 into 0.0.
        SubElement(element, name).text = ' '.join(f'{round(float(number), 6) + 0.0:.14g}'
                                                  for number in numbers)
    return element


def _pose(pose: Pose, z: float = 0.0) -> Numbers:
    return pose.x, pose.y, z, 0, 0, pose.yaw
