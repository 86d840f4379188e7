"""Nav2's lifecycle services, which scripts and RViz's Nav2 panel ask before they do anything."""
from typing import Any

from lifecycle_msgs.msg import State as Lifecycle
from lifecycle_msgs.srv import GetState
from nav2_msgs.srv import ManageLifecycleNodes
from std_srvs.srv import Trigger

from hybrid_nav_ros.node.goals import Goals

MANAGER = 'lifecycle_manager_navigation'
ASKED = ManageLifecycleNodes.Request


class Manager:
    """A shutdown only ends the trip: Nav2's examples end with one, and the next needs the node."""

    def __init__(self, goals: Goals) -> None:
        self.veto: str | None = None  # why there can be no goal
        self._goals = goals
        self.services = [(GetState, 'bt_navigator/get_state', self._on_get_state),
                         (Trigger, f'{MANAGER}/is_active', self._on_is_active),
                         (ManageLifecycleNodes, f'{MANAGER}/manage_nodes', self._on_manage)]

    def _on_get_state(self, request: Any, response: Any) -> Any:
        if not self.veto:
            return answer_active(request, response)
        response.current_state = Lifecycle(id=Lifecycle.PRIMARY_STATE_INACTIVE, label='inactive')
        return response

    def _on_is_active(self, _: Any, response: Any) -> Any:
        response.success = not self.veto
        return response

    def _on_manage(self, request: Any, response: Any) -> Any:
        response.success = True
        if request.command in (ASKED.STARTUP, ASKED.RESUME):
            self.veto = None
        elif request.command in (ASKED.PAUSE, ASKED.RESET):
            self.veto = f'navigation is paused through {MANAGER}: resume it, or start it up'
        elif request.command != ASKED.SHUTDOWN:
            response.success = False
        elif self._goals.busy:
            self._goals.cancel(f'cancelled by a shutdown through {MANAGER}')
        return response


def answer_active(_: Any, response: Any) -> Any:
    response.current_state = Lifecycle(id=Lifecycle.PRIMARY_STATE_ACTIVE, label='active')
    return response
