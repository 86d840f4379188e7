"""The controller and RViz, which every launch file starts."""
from pathlib import Path
from typing import Any

from hybrid_nav_ros.errors import ConfigError, HybridNavError
from hybrid_nav_ros.settings import values
from hybrid_nav_ros.settings.parameter_files import NODE_NAME, ours, read_parameter_file
from hybrid_nav_ros.settings.parameters import SPECS, Parameters, checked_values
from hybrid_nav_ros.settings.shipped import share_directory
from hybrid_nav_ros.tools.launch_logic import arguments
from hybrid_nav_ros.tools.launch_logic.plan import PACKAGE, Host, Process, ros_arguments


class Controller:
    """The common arguments and the parameters, checked.

    `settings` wins over `files`, and a later file wins.
    """

    def __init__(self, given: arguments.Given) -> None:
        self.namespace = arguments.read_namespace(given['namespace'])
        self.model = arguments.read_model(given['model'])
        self._topic = arguments.read_topic('cmd_vel_topic', given['cmd_vel_topic'])
        self.rviz = values.flag('rviz', given['rviz'])

        config = share_directory() / 'config'
        self.warnings: list[str] = []
        self.files: list[Path] = []
        self._from_files: dict[str, Any] = {}
        self._add_file(config / 'turtlebot4.yaml')
        if given['params_file']:
            self._add_file(arguments.find_parameter_file(given['params_file']))
        if self.model == 'lite':  # last, since users' files begin as copies of the default one
            theirs = self._from_files['lidar_x']
            self._add_file(config / 'turtlebot4_lite.yaml')
            if theirs not in (SPECS['lidar_x'].default, self._from_files['lidar_x']):
                self.warnings.append(f'lidar_x = {theirs:g} in params_file is overruled by '
                                     'model:=lite; give it as an argument')

        self.settings = {name: _read_parameter(name, given[name]) for name in SPECS if given[name]}
        whole = Parameters(**ours({**self._from_files, **self.settings}))  # This finds the law.
        if whole.trace and not Path(whole.trace).parent.is_dir():
            raise ConfigError(f'trace {whole.trace} cannot be written: there is no such folder')
        if given['use_sim_time']:
            self.settings['use_sim_time'] = values.flag('use_sim_time', given['use_sim_time'])

    def _add_file(self, file: Path) -> None:
        self.files.append(file)
        self._from_files.update(read_parameter_file(file, f'{self.namespace}/{NODE_NAME}'))

    def set_clock(self, simulated: bool, cause: str) -> None:
        """Have the nodes follow /clock or not, as a simulator requires."""
        if self.settings.get('use_sim_time', simulated) != simulated:
            self.warnings.append(f'the use_sim_time argument is overruled by {cause}')
        self.settings['use_sim_time'] = simulated

    def value(self, name: str, default: Any = None) -> Any:
        """Return what the node will get for a parameter."""
        return self.settings.get(name, self._from_files.get(name, default))

    @property
    def uses_odom(self) -> bool:
        return self.value('goal_frame') == 'odom'

    @property
    def takes_default_goal(self) -> bool:
        """Tell whether a goal in room or odom would overrule nothing that the user said."""
        return self.value('goal_frame') in ('odom', 'room') and not (
            'goal' in self.settings
            or any(map(self.value, ('goal', 'waypoints', 'place', 'building'))))

    def send_to(self, **places: tuple[float, ...]) -> None:
        """Set the goal or the waypoints, in room unless the user's argument asks for odom."""
        self.settings.update(places)
        self.settings.setdefault('goal_frame', 'room')

    def processes(self, host: Host) -> list[Process]:
        clock = {'use_sim_time': values.flag('use_sim_time', self.value('use_sim_time', False))}
        remapping = ['-r', f'cmd_vel:={self._topic}'] if self._topic != 'cmd_vel' else []
        node = Process(PACKAGE, 'controller', self.namespace,
                       [*ros_arguments(self.settings, self.files), *remapping])
        if not self.rviz:
            return [node]
        if host.share_of('rviz2') is None:
            raise HybridNavError('rviz:=true needs RViz, which is not installed: '
                                 f'sudo apt install ros-{host.distro}-rviz2')
        layout = str(share_directory() / 'config' / 'hybrid_nav.rviz')
        return [node, Process('rviz2', 'rviz2', self.namespace,
                              ['-d', layout, *ros_arguments(clock)], essential=False)]


def _read_parameter(name: str, text: str) -> Any:
    if name == 'goal' and text != '[]':
        return arguments.read_place(name, text)
    return checked_values({name: text})[name]
