"""Turns a plan into launch actions. Importing this needs ROS's launch and launch_ros."""
import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from ament_index_python.packages import PackageNotFoundError, get_package_share_directory
from launch.actions import (
    DeclareLaunchArgument,
    GroupAction,
    IncludeLaunchDescription,
    LogInfo,
    OpaqueFunction,
    ResetLaunchConfigurations,
    SetEnvironmentVariable,
    Shutdown,
    TimerAction,
)
from launch.launch_description import LaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.logging import get_logger, launch_config
from launch_ros.actions import Node

from hybrid_nav_ros.tools.launch_logic import scope
from hybrid_nav_ros.tools.launch_logic.arguments import (
    LAUNCH_OWN,
    PARAMETERS,
    Argument,
    Given,
    stray_notes,
    without_inherited,
)
from hybrid_nav_ros.tools.launch_logic.plan import Host, Plan, Process
from hybrid_nav_ros.tools.launch_logic.processes import (
    ending_with_launch,
    start_virtual_display,
    watch_for_leftovers,
)

# A TurtleBot 4's namespace covers its transforms too.
TF_REMAPPINGS = [('/tf', 'tf'), ('/tf_static', 'tf_static')]
REMINDERS = (5.0, 30.0)  # s: when the nodes' start-up lines, then Gazebo's, have scrolled past
RULE = '!' * 79


def describe(arguments: Sequence[Argument], make_plan: Callable[[Given, Host], Plan]) -> Any:
    """Return a launch file's description. The plan is whole, or refused, before anything starts."""
    before = scope.arguments_before()

    def start(context: Any) -> list[Any]:
        host = Host(_share_of, os.environ.get('ROS_DISTRO', 'humble'), Path(launch_config.log_dir))
        passed = scope.passed_names(context)
        given, ignored = without_inherited(context.launch_configurations, passed)
        plan = make_plan(given, host)
        scope.put_back(context, before, set(passed) - set(LAUNCH_OWN))
        context.launch_configurations.update(plan.shared)
        for warning in (*ignored, *plan.warnings):
            get_logger('launch.user').warning(warning)
        return [*(LogInfo(msg=note) for note in plan.notes),
                *_alarm(stray_notes(arguments, passed)),
                _isolated(plan, given),
                *(_node(process, given) for process in plan.processes)]

    return LaunchDescription([
        # Only for --show-args. The group keeps our defaults from displacing other files'.
        GroupAction([DeclareLaunchArgument(name, default_value=default, description=description)
                     for name, default, description in (*arguments, *PARAMETERS)]),
        OpaqueFunction(function=start)])


def _alarm(lines: Sequence[str]) -> list[Any]:
    """Warn between two rules, now and again later."""
    def warn(_: Any) -> None:
        for line in (RULE, *lines, RULE):
            get_logger('launch.user').warning(line)

    return [OpaqueFunction(function=warn),
            *(TimerAction(period=delay, actions=[OpaqueFunction(function=warn)])
              for delay in REMINDERS)] if lines else []


def _share_of(package: str) -> Path | None:
    try:
        return Path(get_package_share_directory(package))
    except PackageNotFoundError:
        return None


def _isolated(plan: Plan, given: Given) -> Any:
    """Included files see every argument unless these are cleared; the group brings ours back.

    `forwarding=False` would also undo the environment that a file above ours has set.
    """
    kept = {name: given[name] for name in LAUNCH_OWN if name in given}
    actions = []
    if plan.needs_display and not os.environ.get('DISPLAY'):
        actions.append(SetEnvironmentVariable('DISPLAY', start_virtual_display()))
    if plan.includes:
        actions.append(SetEnvironmentVariable(*watch_for_leftovers()))
    for include in plan.includes:
        actions += [ResetLaunchConfigurations(kept),
                    IncludeLaunchDescription(PythonLaunchDescriptionSource(str(include.file)),
                                             launch_arguments=include.arguments.items())]
    return GroupAction(actions)


def _node(process: Process, given: Given) -> Any:
    def end_launch(_: Any, context: Any) -> Any:
        return None if context.is_shutdown else Shutdown(reason=f'{process.executable} has ended')

    # A prefix of ours would displace the user's.
    prefix = None if given.get('launch-prefix') else ' '.join(ending_with_launch())
    return Node(package=process.package, executable=process.executable, prefix=prefix,
                exec_name=process.executable,  # or the log would name it after the prefix
                namespace=process.namespace or None, arguments=process.arguments,
                remappings=TF_REMAPPINGS, output='screen',
                on_exit=end_launch if process.essential else None)
