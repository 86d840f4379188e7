"""Keeps the arguments of one include from reaching the next. Importing this needs ROS's launch.

Launch holds all files' arguments in one dictionary, and does not say where a value came from. But
it visits actions by recursion, so the include that is running our file is on the call stack.
`ros2 launch` too runs a file by an include, with the command line's arguments.
"""
import inspect
from collections.abc import Collection, Mapping
from typing import Any

from launch.actions import IncludeLaunchDescription
from launch.launch_context import LaunchContext
from launch.utilities import normalize_to_list_of_substitutions, perform_substitutions


def arguments_before() -> dict[str, str]:
    """Return the arguments as they stand while our file is loaded, before the include sets any."""
    context = _on_the_stack(LaunchContext)
    return dict(context.launch_configurations) if context else {}


def passed_names(context: Any) -> list[str]:
    """Return the names of the arguments of the include that is running our file."""
    include = _on_the_stack(IncludeLaunchDescription)
    return [perform_substitutions(context, normalize_to_list_of_substitutions(name))
            for name, _ in (include.launch_arguments if include else ())]


def put_back(context: Any, before: Mapping[str, str], names: Collection[str]) -> None:
    for name in names:
        context.launch_configurations.pop(name, None)
        if name in before:
            context.launch_configurations[name] = before[name]


def _on_the_stack(kind: type) -> Any:
    """Return the innermost such object that a caller holds, or None."""
    return next((value for caller in inspect.stack(context=0)
                 for value in caller.frame.f_locals.values() if isinstance(value, kind)), None)
