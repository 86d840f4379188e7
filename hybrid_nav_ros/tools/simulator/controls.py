"""The simulator's parameters that can be set while it runs."""
from collections.abc import Callable
from functools import partial
from typing import Any

from rcl_interfaces.msg import ParameterDescriptor, SetParametersResult
from rclpy.node import Node

from hybrid_nav_ros.errors import ConfigError
from hybrid_nav_ros.plane import Pose
from hybrid_nav_ros.settings import values
from hybrid_nav_ros.sim.simulation import Simulation
from hybrid_nav_ros.tools.simulator.dock import Dock
from hybrid_nav_ros.tools.simulator.life import Life

OVERRIDES = ('none', 'backup_only', 'full')  # the Create 3's own; here the last two are the same
FASTEST_BATTERY = 1000  # times the real rate: it then lasts nine seconds


class Controls:
    """Each takes effect whenever it is set, even to the value that it has."""

    def __init__(self, node: Node, simulation: Simulation, dock: Dock | None, life: Life) -> None:
        self._node = node
        self._simulation = simulation
        self._dock = dock
        self._life = life
        self._setters: dict[str, Callable[[str, Any], None]] = {}
        self._declare('safety_override', OVERRIDES[simulation.base.safety_override], self._override,
                      'none limits reversing, as on the base; backup_only lifts the limit.')
        self._declare('carry_to', '', self._carry,
                      'Lift the robot and put it down: [x, y], [x, y, yaw] or dock.')
        self._declare('battery', 1.0, self._charge, 'Set the charge, from 0 to 1.')
        self._declare('battery_speed', 1.0, self._hasten,
                      f'How much faster the battery drains and charges, 0 to {FASTEST_BATTERY}.')
        self._declare('dock_powered', True, partial(_set_flag, dock, 'powered'),
                      'False unplugs the dock.')
        self._declare('lidar_on_dock', True, partial(_set_flag, life, 'lidar_on_dock'),
                      'False stops the scans while the robot is docked.')
        self._declare('wheels_on_dock', True, partial(_set_flag, life, 'wheels_on_dock'),
                      'False reports the wheels as disabled while the robot is docked.')
        node.add_on_set_parameters_callback(self._on_set)

    def _declare(self, name: str, default: Any, setter: Callable[[str, Any], None],
                 description: str) -> None:
        descriptor = ParameterDescriptor(description=description, dynamic_typing=True)
        setter(name, self._node.declare_parameter(name, default, descriptor).value)
        self._setters[name] = setter

    def _on_set(self, parameters: list[Any]) -> SetParametersResult:
        try:
            for each in parameters:
                if each.name in self._setters:
                    self._setters[each.name](each.name, each.value)
        except ConfigError as error:
            return SetParametersResult(successful=False, reason=str(error))
        return SetParametersResult(successful=True)

    def _override(self, name: str, word: Any) -> None:
        if word not in OVERRIDES:
            raise values.refusal(name, word, f'one of {", ".join(OVERRIDES)}')
        self._simulation.base.safety_override = word != 'none'

    def _carry(self, name: str, place: Any) -> None:
        if place == '':
            return
        if place == 'dock':
            if self._dock is None:
                raise ConfigError('there is no dock to carry the robot to', name)
            self._life.carry(self._dock.pose)
            return
        numbers = values.numbers(name, values.split(place) if isinstance(place, str) else place, 3)
        if len(numbers) < 2:
            raise values.refusal(name, place, '[x, y], [x, y, yaw] or dock')
        yaw = numbers[2] if len(numbers) == 3 else self._simulation.base.pose.yaw
        self._life.carry(Pose(numbers[0], numbers[1], yaw))

    def _charge(self, name: str, charge: Any) -> None:
        self._life.battery.charge = values.number(name, charge, 0, 1)

    def _hasten(self, name: str, speed: Any) -> None:
        self._life.battery.speed = values.number(name, speed, 0, FASTEST_BATTERY)


def _set_flag(owner: object, attribute: str, name: str, value: Any) -> None:
    flag = values.flag(name, value)
    if owner is not None:
        setattr(owner, attribute, flag)
