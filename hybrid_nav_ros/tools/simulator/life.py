"""What befalls the simulated robot besides driving: it is carried, rebooted and run down."""
import math

from hybrid_nav_ros.driving.wheels import STOP
from hybrid_nav_ros.errors import ConfigError
from hybrid_nav_ros.plane import ORIGIN, Pose
from hybrid_nav_ros.sim.base import RADIUS
from hybrid_nav_ros.sim.battery import Battery
from hybrid_nav_ros.sim.simulation import STEP, Simulation
from hybrid_nav_ros.tools.simulator.dock import Dock

CARRY_TIME = 3.0  # s in the air; the robot changes its place half way through
BOOT_TIME = 5.0  # s of silence: longer than any timeout, though a real base takes a minute


class Life:
    def __init__(self, simulation: Simulation, dock: Dock | None) -> None:
        self.battery = Battery()
        self.lidar_on_dock = True  # whether the LiDAR scans there
        self.wheels_on_dock = True  # whether the base reports its wheels as enabled there
        self._simulation = simulation
        self._dock = dock
        self._destination: Pose | None = None
        self._put_down_at = -math.inf  # s
        self._booted_at = -math.inf  # s

    @property
    def lifted(self) -> bool:
        return self._simulation.time < self._put_down_at

    @property
    def running(self) -> bool:
        """Whether the robot has power and has booted. If not, it neither moves nor publishes."""
        return not self.battery.power_is_cut and self._simulation.time >= self._booted_at

    @property
    def can_drive(self) -> bool:
        return self.running and not self.lifted

    @property
    def docked(self) -> bool:
        return bool(self._dock and self._dock.docked)

    @property
    def scanning(self) -> bool:
        return self.running and (self.lidar_on_dock or not self.docked)

    def carry(self, pose: Pose) -> None:
        """Lift the robot, and put it down at a pose of the scenario. The odometry misses that."""
        if self._simulation.world.distance(pose.position) <= RADIUS:
            raise ConfigError(f'there is no room for the robot at ({pose.x:g}, {pose.y:g})')
        self._destination = pose
        self._put_down_at = self._simulation.time + CARRY_TIME

    def reboot(self) -> None:
        """Switch the robot off and on, so that its odometry starts again from zero."""
        self._booted_at = self._simulation.time + BOOT_TIME

    def advance(self) -> None:
        """Follow one step of the simulation."""
        simulation, base = self._simulation, self._simulation.base
        if self._destination and simulation.time > self._put_down_at - CARRY_TIME / 2:
            simulation.put_down(self._destination)
            self._destination = None
            if self._dock:
                self._dock.seat()
        self.battery.advance(STEP, charging=self.docked, driving=base.speeds != STOP)
        if self.battery.power_is_cut:
            self.reboot()  # over and over, until the dock restores the power
        if not self.running:
            base.odometry = ORIGIN
        if not self.can_drive:
            base.command(STOP)
