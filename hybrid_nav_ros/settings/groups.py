"""Each parameter once, in groups. A stage takes just the groups that it depends on."""
import math
from dataclasses import dataclass

from hybrid_nav_ros.law.registry import SENSOR_BASED, find_law
from hybrid_nav_ros.law.scene import Controller, Gains
from hybrid_nav_ros.plane import Pose
from hybrid_nav_ros.settings import values
from hybrid_nav_ros.settings.spec import file_setting, number, setting

FIT_TOLERANCE = 0.02  # m: how far a fitted disc may be from the true one


@dataclass(frozen=True)
class Extent:
    """How large the robot is and how far it looks, which several groups share."""

    robot_radius: float = number(0.17, 0.1, 0.5, 'm', 'Radius of the body (r_t).')
    max_range: float = number(12.0, 0.8, 30, 'm', 'Returns beyond this are not used (R).')


@dataclass(frozen=True)
class GoalSettings:
    """Where to go, and what counts as being there."""

    goal: tuple[float, ...] = setting(
        (), 'Where to go: [x, y], or [x, y, yaw] to end on a heading.', unit='m, rad')
    waypoints: tuple[float, ...] = setting(
        (), 'Places to visit in order, [x1, y1, x2, y2, ...]; before `goal` if set with it.',
        unit='m')
    goal_frame: str = setting(
        'odom', 'Frame of `goal` and `waypoints`: room, odom, start (the pose when they are set), '
        'or any frame that TF knows.')
    goal_tolerance: float = number(0.05, 0.02, 2, 'm', 'Distance that counts as arrived (e_c).')
    waypoint_tolerance: float = number(
        0.2, 0.02, 2, 'm', 'Distance at which a waypoint counts as visited.')
    heading_tolerance: float = number(0.05, 0.02, 3.2, 'rad', 'Error allowed in a final heading.')
    use_goal_heading: bool = setting(False, 'End on the heading of a `goal_pose` message.')


@dataclass(frozen=True)
class ErrandSettings:
    """Places by name, and the battery."""

    building: str = setting(
        '', 'Where to keep what the robot learns: a name under the ROS home, or a folder.',
        hint='a name or a path, set at the start', read=values.building_folder, names_file=True)
    place: str = setting('', 'A named place to go to.', read=values.optional_name)
    low_battery: float = number(
        0.2, 0, 0.8, '', 'Charge with which to be back on the dock; 0 never goes there by itself.')
    charged_battery: float = number(0.9, 0.2, 0.98, '', 'Charge at which a round resumes.')


@dataclass(frozen=True)
class LawSettings(Extent):
    """What steers."""

    controller: str = setting(
        'hybrid', 'The law that steers. Of those built in, only hybrid makes detours.',
        hint=f'{", ".join(SENSOR_BASED)}, or your own')
    law_file: str = file_setting('A Python file with laws of your own, for `controller` to name.')
    gamma: float = number(1.5, 0.01, 20, '1/s', 'Gain of the nominal law (γ).')
    active_range: float = number(
        4.0, 0.05, 100, 'm', 'Farthest distance from a dilated disc at which to avoid it (r̄).')
    blend_width: float = number(0.1, 0.001, 5, 'm', 'Distance over which avoidance fades in (ε).')
    virtual_share: float = number(
        0.5, 0.05, 1, '', 'Distance of the virtual destinations, as a share of its bound (e_k).')
    detours: bool = setting(True, 'Plan a route round whatever is not an isolated disc.')
    use_map: bool = setting(True, 'Plan through the unseen with the `map` topic, if there is one.')

    @property
    def gains(self) -> Gains:
        return Gains(self.gamma, min(self.active_range, self.max_range), self.blend_width,
                     self.virtual_share, FIT_TOLERANCE)

    def make_law(self) -> Controller:
        """Return a fresh law with these gains. A user's law raises LawError if it fails."""
        return find_law(self.controller, self.law_file)(self.gains)


@dataclass(frozen=True)
class WheelSettings:
    """From u to a command that the wheels can follow."""

    speed_gain: float = number(1.2, 0.01, 10, '', 'Forward speed per unit of ‖u‖ (k_v).')
    alignment_power: float = number(
        10.0, 1, 50, '', 'Higher values slow the robot more when it faces away from u (p).')
    turn_gain: float = number(3.5, 0.1, 10, '', "Turning gain, as a multiple of the paper's.")
    limit_speed_first: bool = setting(
        True, 'Apply the speed limit before the heading factor; the paper applies it after.')
    max_linear_speed: float = number(0.306, 0.03, 0.5, 'm/s', 'Top speed (v_max).')
    max_angular_speed: float = number(1.9, 0.3, 3, 'rad/s', 'Top turning rate (ω_max).')
    max_wheel_speed: float = number(0.306, 0.06, 1, 'm/s', 'Top speed of one wheel.')
    min_wheel_speed: float = number(0.03, 0, 0.05, 'm/s', 'Speed under which wheels stand still.')
    max_acceleration: float = number(0.9, 0.05, 10, 'm/s²', 'Top acceleration of one wheel.')
    wheel_base: float = number(0.233, 0.05, 1, 'm', 'Distance between the wheels.')


@dataclass(frozen=True)
class Margins(Extent):
    """The room to keep, and what the guard counts on to keep it."""

    safety_margin: float = number(
        0.13, 0.01, 0.5, 'm', 'Gap kept to obstacles where there is room (r_s).')
    hard_margin: float = number(
        0.06, 0.01, 0.5, 'm', 'Gap kept even when squeezing through; `safety_margin` if smaller.')
    braking: float = number(0.6, 0.1, 5, 'm/s²', 'Deceleration that the guard counts on.')
    reaction_time: float = number(
        0.15, 0.02, 1, 's', 'Delay from command to wheels that the guard allows for.')

    @property
    def dilation(self) -> float:
        """Distance that the centre keeps from obstacles where there is room (m)."""
        return self.robot_radius + self.safety_margin

    @property
    def hard_radius(self) -> float:
        """Distance that the centre always keeps (m)."""
        return self.robot_radius + min(self.hard_margin, self.safety_margin)


@dataclass(frozen=True)
class SensorSettings(Extent):
    """How scans and poses are read."""

    lidar_x: float = number(-0.04, -1, 1, 'm', 'LiDAR position ahead of the centre.')
    lidar_y: float = number(0.0, -1, 1, 'm', 'LiDAR position left of the centre.')
    lidar_yaw: float = number(math.pi / 2, -6.3, 6.3, 'rad', 'Bearing of scan angle zero.')
    lidar_upside_down: bool = setting(False, 'The LiDAR is upside down: its scan is mirrored.')
    use_tf_mount: bool = setting(True, 'Take the mount from TF instead, when TF has it.')
    sweep_order: str = setting(
        'last_first', 'Which beam is measured first; the RPLIDAR starts with the last.',
        choices=('last_first', 'first_first', 'instant'))
    scan_delay: float = number(
        0.0, -0.3, 0.3, 's', 'How much longer a finished sweep takes to arrive than a pose does.')
    round_trip: float = number(
        0.0, 0, 1.5, 's', 'Delay from a command to the odometry that shows it; 0 measures it.')
    scan_matching: bool = setting(True, "Correct the wheels' drift by matching scans.")
    allow_empty_scans: bool = setting(
        False, 'Take a scan with no return for open floor rather than for a dead LiDAR.')
    disc_fit: str = setting(
        'least_squares', "How an arc becomes a disc; three_point is the paper's way.",
        choices=('least_squares', 'three_point'))
    max_disc_radius: float = number(0.8, 0.05, 3, 'm', 'Flatter arcs are not discs.')
    scan_timeout: float = number(0.9, 0.1, 3, 's', 'Stop when the last usable scan is this old.')
    odom_timeout: float = number(0.9, 0.1, 3, 's', 'Stop when the last pose is this old.')

    @property
    def mount(self) -> Pose:
        return Pose(self.lidar_x, self.lidar_y, self.lidar_yaw)


@dataclass(frozen=True)
class PeopleSettings:
    """How to share the floor with whatever moves."""

    give_way: bool = setting(True, 'Track people and robots, keep clear of feet, and give way.')
    personal_space: float = number(
        0.3, 0, 1, 'm', 'Gap kept to someone walking, where there is room.')
    foot_length: float = number(0.15, 0, 0.4, 'm', 'How far a foot may stick out from its shin.')
    passing_side: str = setting(
        'right', 'The side to keep to when meeting someone head on.', choices=('right', 'left'))


@dataclass(frozen=True)
class Timeouts:
    """How long to keep trying."""

    stall_timeout: float = number(
        2.0, 0.5, 86400, 's', 'Time that commands may have no effect before the spot is marked.')
    patience: float = number(45.0, 1, 86400, 's', 'Time to wait for and retry a blocked way.')
    search_timeout: float = number(
        600.0, 10, 86400, 's', 'Give up after driving this long without getting nearer the goal.')


@dataclass(frozen=True)
class WakingSettings:
    """What a robot may do to find out where in its building it is."""

    locate_distance: float = number(
        10.0, 0, 50, 'm', 'How far it may drive to find out where it is in its building.')
    locate_near_hazards: bool = setting(
        False, 'Allow that drive with a keep-out mask or a known cliff, which it cannot place yet.')


@dataclass(frozen=True)
class NodeSettings:
    """How the node deals with the base."""

    undock: bool = setting(True, 'Undock first when a goal finds the robot docked.')
    cmd_vel_type: str = setting(
        'auto', 'Message type of `cmd_vel`; auto follows what the base subscribes to.',
        choices=('auto', 'twist', 'stamped'))
    control_rate: float = number(20.0, 5, 100, 'Hz', 'Commands per second.')
    teleop_timeout: float = number(
        3.0, 0, 60, 's',
        'Time to stay silent after someone else publishes `cmd_vel`; 0 never yields.')
    room_frame: str = setting('room', 'Name in TF of the frame in which the walls stand still.')
    nav2_calls: bool = setting(True, "Serve Nav2's actions and services, unless a real Nav2 does.")
    trace: str = file_setting('A CSV file to write, with a row for each tick.')
