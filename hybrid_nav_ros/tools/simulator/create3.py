"""The base's hazards, battery and dock on ROS. Importing this needs irobot_create_msgs."""
import math
from collections.abc import Callable, Iterator
from typing import Any

from irobot_create_msgs import action
from irobot_create_msgs.msg import DockStatus, HazardDetection, HazardDetectionVector
from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.node import Node
from rclpy.task import Future
from sensor_msgs.msg import BatteryState

from hybrid_nav_ros.driving.wheels import Command
from hybrid_nav_ros.plane import wrap
from hybrid_nav_ros.sim.base import RADIUS
from hybrid_nav_ros.sim.simulation import STEP, Simulation
from hybrid_nav_ros.tools.simulator.dock import Dock

REPORT_STEPS = 5  # between reports of the dock and the battery
BATTERY_TIME = 9000.0  # s to empty or to fill: the robot's stated 2.5 hours
BUMPER_TRAVEL = 0.016  # m: the base stops up to one step short of a low disc
# By the degrees from the heading at which it begins, as in Gazebo.
BUMPER_ZONES = {54: 'left', 18: 'front_left', -18: 'front_center', -54: 'front_right', -90: 'right'}


class Create3:
    def __init__(self, node: Node, simulation: Simulation, dock: Dock | None) -> None:
        self._node, self._simulation, self._dock = node, simulation, dock
        self._charge, self._steps = 1.0, 0
        self._present: list[tuple[int, str]] = []  # the hazards' kinds and frames
        self._manoeuvre: Any = None  # its goal handle, its steps, and a Future of its success
        self._hazards = node.create_publisher(HazardDetectionVector, 'hazard_detection', 10)
        self._battery = node.create_publisher(BatteryState, 'battery_state', 10)
        if dock:
            self._status = node.create_publisher(DockStatus, 'dock_status', 10)
            self._servers = [self._serve(dock, action.Dock, 'dock', dock.docking, True),
                             self._serve(dock, action.Undock, 'undock', dock.undocking, False)]

    @property
    def manoeuvring(self) -> bool:
        """Whether the base drives itself, and so ignores `cmd_vel`."""
        return self._manoeuvre is not None

    def move(self) -> None:
        if self._manoeuvre:
            handle, steps, ended = self._manoeuvre
            free = not handle.is_cancel_requested and next(steps, None)
            if not free:
                self._manoeuvre = None
                ended.set_result(free is None)
                if self._node.executor:
                    self._node.executor.wake()

    def publish(self, stamp: Any) -> None:
        self._publish_hazards(stamp)
        docked = bool(self._dock and self._dock.docked)
        self._charge = min(max(self._charge + (STEP if docked else -STEP) / BATTERY_TIME, 0.0), 1.0)
        if self._steps % REPORT_STEPS == 0:
            battery = BatteryState(percentage=self._charge, present=True)
            battery.header.stamp = stamp
            self._battery.publish(battery)
            if self._dock:
                self._status.publish(DockStatus(header=battery.header, is_docked=docked,
                                                dock_visible=self._dock.visible))
        self._steps += 1

    def _publish_hazards(self, stamp: Any) -> None:
        """Report touched `low_discs` and the backup limit; like the base, only on a change."""
        base = self._simulation.base
        pose = base.pose
        present = [(HazardDetection.BACKUP_LIMIT, 'base_link')] if base.at_backup_limit else []
        for x, y, radius in self._simulation.scenario.low_discs:
            degrees = math.degrees(wrap(math.atan2(y - pose.y, x - pose.x) - pose.yaw))
            if (abs(complex(x, y) - pose.position) < RADIUS + radius + BUMPER_TRAVEL
                    and abs(degrees) < 90):
                zone = next(name for low, name in BUMPER_ZONES.items() if degrees >= low)
                present.append((HazardDetection.BUMP, f'bump_{zone}'))
        if present != self._present:
            self._present, message = present, HazardDetectionVector()
            message.header.stamp, message.header.frame_id = stamp, 'base_link'
            for kind, frame in present:
                message.detections.append(hazard := HazardDetection(type=kind))
                hazard.header.stamp, hazard.header.frame_id = stamp, frame
            self._hazards.publish(message)

    def _serve(self, dock: Dock, kind: Any, name: str, speeds: Callable[[], Iterator[Command]],
               ends_docked: bool) -> ActionServer:
        def answer(_: Any) -> GoalResponse:
            refused = self.manoeuvring or dock.docked == ends_docked
            return GoalResponse.REJECT if refused else GoalResponse.ACCEPT

        async def execute(handle: Any) -> Any:
            ended: Any = Future()
            if finished := not self.manoeuvring:
                self._manoeuvre = handle, dock.manoeuvre(speeds()), ended
                finished = await ended
            if handle.is_cancel_requested:
                handle.canceled()
            elif finished and dock.docked == ends_docked:
                handle.succeed()
            else:
                self._node.get_logger().warning(f'{name} failed: the dock is out of sight, or '
                                                'something is in the way')
                handle.abort()
            return kind.Result(is_docked=dock.docked)

        return ActionServer(self._node, kind, name, execute, goal_callback=answer,
                            cancel_callback=lambda _: CancelResponse.ACCEPT)
