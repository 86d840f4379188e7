"""The Gazebo world that the `world` argument stands for."""
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

from hybrid_nav_ros.errors import ConfigError
from hybrid_nav_ros.plane import Pose
from hybrid_nav_ros.settings import values
from hybrid_nav_ros.settings.documents import naming
from hybrid_nav_ros.settings.shipped import file_or_shipped
from hybrid_nav_ros.sim.scenario import SHIPPED, load_scenario
from hybrid_nav_ros.tools.gazebo.sdf import GOAL, SPAWN, omissions, world_name, write_world
from hybrid_nav_ros.tools.launch_logic.arguments import NAME_PART, NAME_RULE, read_path

SCENARIO_SUFFIXES = ('.yaml', '.yml', '.json', '.jsonl')
NO_CONTACT = ('it does not load the Contact system, so the bumper may feel nothing: '
              'see "Your own SDF" in docs/gazebo.md')


class GazeboWorld(NamedTuple):
    file: Path
    name: str  # inside the file; the scan's topic in Gazebo contains it
    spawn: Pose | None
    goal: Pose | None
    warnings: tuple[str, ...] = ()


def find_world(text: str, stock: Path, scratch: Path) -> GazeboWorld:
    """Return a file's world, or the one of that name. A scenario is converted into `scratch`."""
    path = file_or_shipped(read_path(text), 'world', SHIPPED, 'worlds/*.sdf',
                           first=stock.glob('*.sdf'))
    if path.suffix in SCENARIO_SUFFIXES:
        scenario = load_scenario(path)
        path = scratch / f'{world_name(scenario)}.sdf'
        write_world(scenario, path)
        return read_world(path.absolute())._replace(
            warnings=(*scenario.warnings, *omissions(scenario)))
    if path.suffix != '.sdf':  # the stock launch file appends this ending itself
        raise ConfigError(f'{path}: a world must end in .sdf, or a scenario in .yaml or .json')
    return read_world(path.absolute())


def read_world(file: Path) -> GazeboWorld:
    with naming(file):
        try:
            world = ElementTree.parse(file).find('world')
        except OSError as error:
            raise ConfigError(f'cannot be read: {error.strerror}') from None
        except (ElementTree.ParseError, LookupError, ValueError) as error:
            raise ConfigError(f'is not XML: {error}') from None
        if world is None:
            raise ConfigError('it has no <world> element')
        name = world.get('name', '')
        if not NAME_PART.fullmatch(name):
            raise values.refusal('world name', name, f"{NAME_RULE}, to fit in the scan's topic")
        feels = any(plugin.get('name', '').endswith('::Contact')
                    for plugin in world.iterfind('plugin'))
        return GazeboWorld(file, name, _pose_of(world, SPAWN), _pose_of(world, GOAL),
                           () if feels else (f'{file}: {NO_CONTACT}',))


def _pose_of(world: ElementTree.Element, name: str) -> Pose | None:
    element = world.find(f"*[@name='{name}']")
    if element is None:
        return None
    pose = element.find('pose')
    if pose is None or not (words := (pose.text or '').split()):
        return Pose(0, 0, 0)
    if (len(words) != 6 or pose.get('relative_to', element.get('attached_to')) not in (
            None, '', 'world') or pose.get('degrees') in ('true', '1')):
        raise ConfigError(f'the pose of {name} must be six numbers, in the world frame and radians')
    x, y, *_, yaw = values.numbers(name, words, 6)
    return Pose(x, y, yaw)
