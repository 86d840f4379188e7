"""`Parameters` as ROS parameters."""
from collections.abc import Callable
from typing import Any

from rcl_interfaces.msg import FloatingPointRange, ParameterDescriptor, SetParametersResult
from rclpy.node import Node
from rclpy.parameter import Parameter

from hybrid_nav_ros.errors import ConfigError
from hybrid_nav_ros.settings import values
from hybrid_nav_ros.settings.overruled import newly_overruled, overruled
from hybrid_nav_ros.settings.parameter_files import ours
from hybrid_nav_ros.settings.parameters import SPECS, Parameters, Spec
from hybrid_nav_ros.settings.spec import UNSET


class Settings:
    """Declares every parameter, and swaps in a whole checked set or refuses with the reason."""

    def __init__(self, node: Node, given: dict[str, Any]) -> None:
        self.parameters = Parameters().updated(ours(given))
        self.on_change: Callable[[Parameters, Parameters], None] | None = None
        self._node, self._quiet = node, False
        for name, spec in SPECS.items():
            node.declare_parameter(name, _typed(name, getattr(self.parameters, name)).value,
                                   _descriptor(spec), ignore_override=True)
        node.add_on_set_parameters_callback(self._check_and_apply)
        self.store(goal=self.parameters.goal, waypoints=self.parameters.waypoints)
        if 'use_sim_time' in given:
            self.store(use_sim_time=values.flag('use_sim_time', given['use_sim_time']))
        self._warn(overruled(self.parameters))
        # rclpy drops the reason that a callback gives with a success, so it is added out here.
        self._set_atomically = node.set_parameters_atomically
        node.set_parameters_atomically = self._set_and_explain  # type: ignore[method-assign]

    def store(self, **changes: Any) -> None:
        """Change parameters from within the node, without calling `on_change`."""
        self._quiet = True
        self._node.set_parameters([_typed(name, value) for name, value in changes.items()])
        self._quiet = False

    def _set_and_explain(self, parameter_list: list[Parameter]) -> SetParametersResult:
        """Serve a request, and tell its sender too if another setting overrules the result."""
        old = self.parameters
        emptied = [each.name for each in parameter_list if each.name in SPECS
                   and SPECS[each.name].names_file and getattr(old, each.name)
                   and each.value in (None, '', UNSET)]
        result = self._set_atomically(parameter_list)
        sentences = newly_overruled(old, self.parameters)
        if result.successful:
            sentences += [f'{name} stays {getattr(old, name)}: it is set only at the start'
                          for name in emptied]
        if sentences:
            self._warn(sentences)
            result.reason = '; '.join(sentences)
        return result

    def _warn(self, sentences: list[str]) -> None:
        for sentence in sentences:
            self._node.get_logger().warning(sentence)

    def _check_and_apply(self, requested: list[Parameter]) -> SetParametersResult:
        for name in SPECS.keys() & {each.name for each in requested}:
            # rclpy has already relabelled the parameter with the type of what was offered.
            self._node.describe_parameter(name).type = _typed(name, SPECS[name].default).type_.value
        try:
            candidate = self.parameters.updated_live(
                ours({each.name: each.value for each in requested}))
            if self.on_change and not self._quiet:
                self.on_change(self.parameters, candidate)
        except ConfigError as error:
            return SetParametersResult(successful=False, reason=str(error))
        self.parameters = candidate
        # rclpy stores this very list, so 2 is read back and dumped as 2.0.
        requested[:] = [_typed(each.name, getattr(candidate, each.name))
                        if each.name in SPECS else each for each in requested]
        return SetParametersResult(successful=True)


def _typed(name: str, value: Any) -> Parameter:
    if isinstance(value, tuple):
        return Parameter(name, Parameter.Type.DOUBLE_ARRAY, list(value))
    return Parameter(name, value=UNSET if value == '' else value)


def _descriptor(spec: Spec) -> ParameterDescriptor:
    # Typing is dynamic because a static double refuses 2; the callback checks the type instead.
    descriptor = ParameterDescriptor(description=spec.description, additional_constraints=spec.rule,
                                     dynamic_typing=True)
    if spec.limits:
        low, high = map(float, spec.limits)
        descriptor.floating_point_range = [FloatingPointRange(from_value=low, to_value=high)]
    return descriptor
