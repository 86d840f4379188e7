"""Which of Nav2's names are served, and when: never beside a real Nav2."""
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from nav2_msgs import action, srv

from hybrid_nav_ros.errors import HybridNavError
from hybrid_nav_ros.navigator import Navigator
from hybrid_nav_ros.node.frames import MAP, Frames
from hybrid_nav_ros.node.goals import Goals
from hybrid_nav_ros.node.interlocks import Interlock
from hybrid_nav_ros.node.nav2.behaviours import Behaviours
from hybrid_nav_ros.node.nav2.initial_pose import InitialPose
from hybrid_nav_ros.node.nav2.jobs import Job, Jobs
from hybrid_nav_ros.node.nav2.lifecycle import MANAGER, Manager
from hybrid_nav_ros.node.nav2.paths import Paths
from hybrid_nav_ros.node.nav2.pictures import COSTMAPS, Pictures
from hybrid_nav_ros.node.nav2.speed_limit import SpeedLimits
from hybrid_nav_ros.node.nav2.trips import Trips
from hybrid_nav_ros.node.pacing import PacedNode

DISCOVERY = 0.5  # s from the node's start, by when a running Nav2 has usually made itself known
MAP_SERVER = 'map_server'
NAV2_NODES = {'bt_navigator', 'behavior_server', 'controller_server', 'planner_server',
              'smoother_server', 'waypoint_follower', MANAGER}
# By name: the type, and why it is aborted at once. Without a server its callers would hang.
REFUSED = {
    'dock_robot': ('DockRobot', "call ~/go_home, or the base's own dock action"),
    'undock_robot': ('UndockRobot', "send any goal, or call the base's own undock action"),
    'follow_gps_waypoints': ('FollowGPSWaypoints', 'this node knows no GPS; use follow_waypoints'),
}
# By type: the name that Nav2 serves for each costmap, and the one that Jazzy's commander calls.
CLEARING = {
    'ClearEntireCostmap': ('clear_entirely', None),
    'ClearCostmapExceptRegion': ('clear_except', 'clear_costmap_except_region'),
    'ClearCostmapAroundRobot': ('clear_around', 'clear_costmap_around_robot'),
    'ClearCostmapAroundPose': ('clear_around_pose', 'clear_costmap_around_pose'),
}


class Nav2Calls:
    def __init__(self, node: PacedNode, navigator: Navigator, goals: Goals, frames: Frames,
                 speed: Callable[[], float]) -> None:
        self.jobs, self.manager = Jobs(node), Manager(goals)
        self._warning: str | None = None
        self._node, self._navigator, self._frames = node, navigator, frames
        self._pictures = Pictures(node, navigator, goals, frames)
        self._limits = SpeedLimits(node, navigator, frames)
        self._behaviours = behaviours = Behaviours(node, navigator, goals)
        trips = Trips(node, navigator, goals, frames, speed)
        paths = Paths(node, navigator, frames, self._pictures.show)
        served = {'NavigateToPose': trips.navigate_to_pose,
                  'NavigateThroughPoses': trips.navigate_through_poses,
                  'FollowWaypoints': trips.follow_waypoints, 'FollowPath': trips.follow_path,
                  'Spin': behaviours.spin, 'Wait': behaviours.wait, 'BackUp': behaviours.backup,
                  'DriveOnHeading': behaviours.drive_on_heading,
                  'AssistedTeleop': behaviours.assisted_teleop,
                  'ComputePathToPose': paths.compute_path_to_pose,
                  'ComputePathThroughPoses': paths.compute_path_through_poses,
                  'SmoothPath': paths.smooth_path}
        self._actions: dict[str, tuple[str, Any]] = {
            **{start.__name__: (kind, start) for kind, start in served.items()},
            **{name: (kind, partial(_refuse, reason)) for name, (kind, reason) in REFUSED.items()}}
        self._servers: list[Any] = []
        self._services: list[Any] = []
        self._initial_pose: InitialPose | None = None
        self._map_loader: Any = None  # a service
        if navigator.parameters.nav2_calls:
            time.sleep(max(node.started + DISCOVERY - time.monotonic(), 0))

    @property
    def interlock(self) -> Interlock:
        return Interlock(veto=self.manager.veto, warnings=(self._warning, *self._limits.warnings))

    def before_step(self) -> None:
        self._limits.before_step()
        if self._initial_pose:
            self._initial_pose.listen()

    def keep_house(self, wanted: bool, idle: bool) -> None:
        """Serve or withdraw. Making the servers would stall a tick, so it waits until `idle`."""
        node = self._node
        others = {name for name, namespace in node.get_node_names_and_namespaces()
                  if namespace == node.get_namespace()} if wanted else set()
        self._warning = None if not others & NAV2_NODES else (
            'Nav2 is running here, so its actions and services are left to it. A goal_pose still '
            'starts both: stop one of them')
        self._limits.keep_house()
        serving = wanted and not self._warning
        self._stand_in_for_amcl(serving and MAP in self._frames.room_names and 'amcl' not in others)
        self._stand_in_for_map_server(serving and MAP_SERVER not in others)
        if serving:
            if idle and not self._servers:
                self._serve()
            self._behaviours.keep_house()
            self._pictures.publish()
        elif self.jobs.busy:  # their results go out before the servers are withdrawn
            self.jobs.abort_all("this node no longer serves Nav2's calls")
        elif self._servers:
            self._withdraw(self._servers, self._services)
            self._servers, self._services, self.manager.veto = [], [], None

    def _serve(self) -> None:
        self._servers = [self.jobs.serve(getattr(action, kind), name, start)
                         for name, (kind, start) in self._actions.items() if hasattr(action, kind)]
        services: list[tuple[Any, str, Any]] = [
            (srv.GetCostmap, f'{name}/get_costmap', partial(self._pictures.on_get_costmap, name))
            for name in COSTMAPS]
        for kind, (stem, alias) in CLEARING.items():
            names = [f'{costmap}/{stem}_{costmap}' for costmap in COSTMAPS]
            if alias and hasattr(action, 'DockRobot'):
                names.append(f'local_costmap/{alias}')
            services += [(getattr(srv, kind), name, self._on_clear) for name in names
                         if hasattr(srv, kind)]
        self._services = [self._node.create_service(*each)
                          for each in services + self.manager.services]

    def _stand_in_for_amcl(self, wanted: bool) -> None:
        if wanted and not self._initial_pose:
            self._initial_pose = InitialPose(self._node, self._navigator, self._frames)
        elif self._initial_pose and not wanted:
            self._initial_pose.close()
            self._withdraw([], [self._initial_pose.service])
            self._initial_pose = None

    def _stand_in_for_map_server(self, wanted: bool) -> None:
        """Refuse to load a map. With no server at all, a script's `changeMap` waits for ever."""
        if wanted and not self._map_loader:
            self._map_loader = self._node.create_service(srv.LoadMap, f'{MAP_SERVER}/load_map',
                                                         self._on_load_map)
        elif self._map_loader and not wanted:
            self._withdraw([], [self._map_loader])
            self._map_loader = None

    def _on_load_map(self, _: Any, response: Any) -> Any:
        self._node.get_logger().warning(f'load_map is refused: no {MAP_SERVER} is running, and '
                                        'this node needs no map')
        response.result = srv.LoadMap.Response.RESULT_UNDEFINED_FAILURE
        return response

    def _withdraw(self, servers: list[Any], services: list[Any]) -> None:
        def destroy() -> None:
            for server in servers:
                server.destroy()
            for service in services:
                self._node.destroy_service(service)

        if self._node.executor:  # on its own thread, where nothing is waiting on them
            self._node.executor.create_task(destroy)

    def _on_clear(self, request: Any, response: Any) -> Any:
        if isinstance(request, srv.ClearCostmapExceptRegion.Request):
            self._navigator.forget(beyond=abs(request.reset_distance) / 2)  # a square's side
        else:
            entirely = isinstance(request, srv.ClearEntireCostmap.Request)
            self._navigator.forget(keep_cliffs=not entirely)
        return response


def _refuse(reason: str, *_: Any) -> Job:
    yield from ()
    raise HybridNavError(reason)
