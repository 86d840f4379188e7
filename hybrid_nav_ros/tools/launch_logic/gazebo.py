"""gazebo.launch.py: the controller and the stock TurtleBot 4 simulator."""
import shlex
from pathlib import Path

from hybrid_nav_ros.errors import HybridNavError
from hybrid_nav_ros.plane import Pose, wrap
from hybrid_nav_ros.settings import values
from hybrid_nav_ros.tools.launch_logic.arguments import GAZEBO, Given, read_place, with_defaults
from hybrid_nav_ros.tools.launch_logic.controller import Controller
from hybrid_nav_ros.tools.launch_logic.gazebo_world import GazeboWorld, find_world
from hybrid_nav_ros.tools.launch_logic.plan import Host, Include, Plan

FORTRESS, HARMONIC = 'turtlebot4_ignition_bringup', 'turtlebot4_gz_bringup'
GAZEBO_FILES = {FORTRESS: 'ignition.launch.py', HARMONIC: 'sim.launch.py'}
SPAWN_FILE = 'turtlebot4_spawn.launch.py'
UNTESTED = (f'using {HARMONIC}, which this launch file has not been tested with: '
            'see "Jazzy" in docs/gazebo.md')


def plan_gazebo(given: Given, host: Host) -> Plan:
    given = with_defaults(GAZEBO, given)
    controller = Controller(given)
    controller.set_clock(True, 'Gazebo, whose clock the robot must follow')
    headless = values.flag('headless', given['headless'])
    package, share = _find_simulator(host)
    world = find_world(given['world'], share / 'worlds', host.scratch)
    spawn = world.spawn or Pose(0, 0, 0)
    if given['spawn']:
        spawn = Pose(*(*read_place('spawn', given['spawn']), 0.0)[:3])

    notes = [UNTESTED] if package == HARMONIC else []
    notes.append(f'{world.file}: room and odom start at {_rounded(spawn)} in the world')
    warnings = [*controller.warnings, *world.warnings, *values.degrees_warnings('spawn', spawn)]
    places: dict[str, tuple[float, ...]] = {}
    if goal := _goal_in_world(controller, world):
        places['goal'] = in_room(goal, spawn)
        warnings += values.degrees_warnings('goal', goal)
    if _in_world(controller) and (route := controller.settings.get('waypoints')):
        places['waypoints'] = tuple(number for place in zip(route[::2], route[1::2])
                                    for number in in_room(place, spawn))
    if places:
        if controller.value('building'):  # Its room need not begin at the spawn.
            controller.settings.setdefault('goal_frame', 'start')
        controller.send_to(**places)
        notes += [f'{name} in {controller.value("goal_frame")}: {numbers}'
                  for name, numbers in places.items()]

    # The stock top file has one `world` for both the file and the topics, so include its halves.
    common = {'model': controller.model, 'use_sim_time': 'true'}
    return Plan(controller.processes(host), [
        Include(share / 'launch' / GAZEBO_FILES[package],
                {**common, 'world': _run(world.file, headless)}),
        Include(share / 'launch' / SPAWN_FILE, {
            **common, 'world': world.name, 'namespace': controller.namespace,
            **dict(zip(spawn._fields, map(str, spawn)))}),
    ], notes, warnings, needs_display=headless,
        shared={'namespace': controller.namespace})  # the stock wheel controller reads it late


def in_room(goal: tuple[float, ...], spawn: Pose) -> tuple[float, ...]:
    """Return a goal in the world in the room frame, which like odom is zero at the spawn pose."""
    x, y, yaw = spawn.inverse().compose(Pose(*(*goal, 0.0)[:3]))
    return _rounded((x, y, wrap(yaw))[:len(goal)])


def _goal_in_world(controller: Controller, world: GazeboWorld) -> tuple[float, ...]:
    """Return the goal that is meant in world coordinates, if there is one."""
    if world.goal and controller.takes_default_goal:
        return world.goal[:2]
    return controller.settings.get('goal', ()) if _in_world(controller) else ()


def _in_world(controller: Controller) -> bool:
    """Tell whether places given as arguments are in world coordinates."""
    return controller.uses_odom and 'goal_frame' not in controller.settings


def _run(file: Path, headless: bool) -> str:
    """Return the `world` that runs a file: the stock file adds .sdf and hands it to a shell.

    Without -r, simulators up to 1.0.2 start paused, and the wheel controllers time out.
    --headless-rendering would do nothing: the robot asks for Ogre 1, which needs an X display.
    """
    return f'{"-s " if headless else ""}-r {shlex.quote(str(file.with_suffix("")))}'


def _find_simulator(host: Host) -> tuple[str, Path]:
    for package, file in GAZEBO_FILES.items():
        if share := host.share_of(package):
            for name in (file, SPAWN_FILE):
                if not (share / 'launch' / name).is_file():
                    raise HybridNavError(f'this {package} has no {name}: start the simulator '
                                         'yourself, then turtlebot4.launch.py use_sim_time:=true')
            return package, share
    package, extra = (FORTRESS, ' ignition-fortress') if host.distro == 'humble' else (HARMONIC, '')
    raise HybridNavError(
        f'the TurtleBot 4 simulator ({package}) is not installed: sudo apt install{extra} '
        f'ros-{host.distro}-turtlebot4-simulator ros-{host.distro}-irobot-create-nodes; '
        'or use sim.launch.py, which needs no Gazebo')


def _rounded(numbers: tuple[float, ...]) -> tuple[float, ...]:
    return tuple(round(number, 4) + 0.0 for number in numbers)
