"""The base's hazards and dock on ROS. Importing this needs irobot_create_msgs."""
import math
from collections.abc import Callable, Iterator
from typing import Any

from irobot_create_msgs import action
from irobot_create_msgs.msg import (
    DockStatus,
    HazardDetection,
    HazardDetectionVector,
    KidnapStatus,
    WheelStatus,
)
from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.node import Node
from rclpy.task import Future
from std_msgs.msg import Header

from hybrid_nav_ros.driving.wheels import Command
from hybrid_nav_ros.plane import wrap
from hybrid_nav_ros.sim.base import RADIUS
from hybrid_nav_ros.sim.simulation import Simulation
from hybrid_nav_ros.tools.simulator.dock import Dock
from hybrid_nav_ros.tools.simulator.life import Life

REPORT_STEPS = 20  # between reports of the dock and of a lift: a second, as on the base
CLIFF_SENSORS = ('cliff_side_left', 'cliff_front_left', 'cliff_front_right', 'cliff_side_right')
BUMPER_TRAVEL = 0.016  # m: the base stops up to one step short of a low disc
# By the degrees from the heading at which it begins, as in Gazebo.
BUMPER_ZONES = {54: 'left', 18: 'front_left', -18: 'front_center', -54: 'front_right', -90: 'right'}


class Create3:
    def __init__(self, node: Node, simulation: Simulation, dock: Dock | None, life: Life) -> None:
        self._node = node
        self._simulation = simulation
        self._dock = dock
        self._life = life
        self._steps = 0
        self._was_lifted = False
        self._wheels_were_enabled = True
        self._present: list[tuple[int, str]] = []  # the hazards' kinds and frames
        self._manoeuvre: Any = None  # its goal handle, its steps, and a Future of its success
        self._hazards = node.create_publisher(HazardDetectionVector, 'hazard_detection', 10)
        self._kidnap = node.create_publisher(KidnapStatus, 'kidnap_status', 10)
        self._wheels = node.create_publisher(WheelStatus, 'wheel_status', 10)
        if dock:
            self._status = node.create_publisher(DockStatus, 'dock_status', 10)
            self._serve(dock, action.Dock, 'dock', dock.docking, True)
            self._serve(dock, action.Undock, 'undock', dock.undocking, False)

    @property
    def manoeuvring(self) -> bool:
        """Whether the base drives itself, and so ignores `cmd_vel`."""
        return self._manoeuvre is not None

    def move(self) -> None:
        if self._manoeuvre:
            handle, steps, ended = self._manoeuvre
            free = self._life.can_drive and not handle.is_cancel_requested and next(steps, None)
            if not free:
                self._manoeuvre = None
                ended.set_result(free is None)
                if self._node.executor:
                    self._node.executor.wake()

    def publish(self, stamp: Any) -> None:
        life = self._life
        self._publish_hazards(stamp)
        header = Header(stamp=stamp, frame_id='base_link')
        due = self._steps % REPORT_STEPS == 0
        self._steps += 1
        if life.lifted != self._was_lifted or (due and life.lifted):
            self._kidnap.publish(KidnapStatus(header=header, is_kidnapped=life.lifted))
            self._was_lifted = life.lifted
        if due and self._dock:
            self._status.publish(DockStatus(header=header, is_docked=life.docked,
                                            dock_visible=self._dock.visible))
        wheels_enabled = life.wheels_on_dock or not life.docked
        if wheels_enabled != self._wheels_were_enabled or (due and not wheels_enabled):
            self._wheels.publish(WheelStatus(header=header, wheels_enabled=wheels_enabled))
            self._wheels_were_enabled = wheels_enabled

    def _publish_hazards(self, stamp: Any) -> None:
        """Report touched `low_discs`, a lift and the backup limit; like the base, on a change."""
        base = self._simulation.base
        pose = base.pose
        present = [(HazardDetection.BACKUP_LIMIT, 'base_link')] if base.at_backup_limit else []
        if self._life.lifted:
            present += [(HazardDetection.CLIFF, sensor) for sensor in CLIFF_SENSORS]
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
            out_of_sight = ends_docked and not dock.visible
            if self.manoeuvring or dock.docked == ends_docked or out_of_sight:
                self._node.get_logger().warning(
                    f'{name} is rejected' + (': the dock is out of sight' if out_of_sight else ''))
                return GoalResponse.REJECT
            return GoalResponse.ACCEPT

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
                self._node.get_logger().warning(f'{name} failed: something is in the way')
                handle.abort()
            return kind.Result(is_docked=dock.docked)

        return ActionServer(self._node, kind, name, execute, goal_callback=answer,
                            cancel_callback=lambda _: CancelResponse.ACCEPT)
