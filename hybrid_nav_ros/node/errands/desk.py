"""The node's end of `hybrid-nav go` and `hybrid-nav place`."""
import math
from collections.abc import Callable
from functools import partial
from typing import Any

from rcl_interfaces.srv import SetParametersAtomically
from rclpy.node import Node

from hybrid_nav_ros.driving.handle import Cause, Ending
from hybrid_nav_ros.errors import HybridNavError
from hybrid_nav_ros.navigator import Navigator, State, Status
from hybrid_nav_ros.node.errands.keeper import Keeper
from hybrid_nav_ros.node.errands.protocol import (
    SERVICE,
    Outcome,
    Reply,
    Request,
    Verb,
    decode_request,
    encode,
)
from hybrid_nav_ros.node.errands.rounds import Round
from hybrid_nav_ros.plane import Pose, wrap

MOST_TICKETS = 100  # that are remembered, besides that of a round under way
SOURCE = 'hybrid-nav go'
CANCELLED = Ending(Status(State.IDLE, f'cancelled by {SOURCE}'), Cause.INTERRUPTED)
NOT_KEPT = 'it lasts until the node ends: launch with a `building` to keep it'

StartRound = Callable[[list[str], str, bool, float], Round]


class Desk:
    def __init__(self, node: Node, navigator: Navigator, keeper: Keeper | None,
                 start_round: StartRound) -> None:
        self._navigator = navigator
        self._keeper = keeper
        self._start_round = start_round
        self._answers: dict[str, Callable[[], Reply]] = {}  # by ticket, the oldest first
        self._round: tuple[str, Round] | None = None  # the last that was asked for, with its ticket
        node.create_service(SetParametersAtomically, f'~/{SERVICE}', self._on_call)

    def _on_call(self, call: Any, response: Any) -> Any:
        try:
            text = call.parameters[0].value.string_value if call.parameters else ''
            reply = self._serve(decode_request(text))
        except HybridNavError as error:
            reply = Reply(Outcome.REFUSED, str(error))
        response.result.successful = True
        response.result.reason = encode(reply)
        return response

    def _serve(self, request: Request) -> Reply:
        ticket = request.ticket
        if request.verb is Verb.CANCEL:
            if self._round and self._round[0] == ticket:
                self._round[1].end(CANCELLED)
            # A cancel that overtakes its request must keep that from being carried out.
            self._answers.setdefault(ticket, partial(Reply, Outcome.FAILED, 'cancelled'))
        if ticket not in self._answers:
            if request.verb is Verb.ASK:
                return Reply(Outcome.FAILED, 'the node has restarted, and knows nothing of this')
            self._answers[ticket] = self._carry_out(request)
        answer = self._answers[ticket]
        if len(self._answers) > MOST_TICKETS:
            kept = self._round and self._round[0]
            del self._answers[next(old for old in self._answers if old != kept)]
        return answer()

    def _carry_out(self, request: Request) -> Callable[[], Reply]:
        """Do or begin what is asked, and return what tells how that is getting on."""
        building, names = self._navigator.building, request.names
        if request.verb is Verb.GO:
            round_ = self._start_round(names, SOURCE, request.repeat, request.pause)
            self._round = request.ticket, round_
            return partial(self._progress_of, round_)
        if request.verb is Verb.LIST:
            return partial(Reply, Outcome.DONE, self._listing())
        if request.verb is Verb.SAVE:
            before = building.places
            self._navigator.name_place(names[0])
            verb = 'saved' if len(building.places) > len(before) else 'moved'
            done = f'{verb} {names[0]} {_where(building.anchor_of(names[0]).pose)}'
        elif request.verb is Verb.RENAME:
            building.rename_place(*names)
            done = f'renamed {names[0]} to {names[1]}'
        else:
            building.remove_place(names[0])
            done = f'removed {names[0]}'
        if self._keeper:
            return partial(self._saving, self._keeper, self._keeper.save_now(), done)
        return partial(Reply, Outcome.DONE,
                       f'{done}; {NOT_KEPT}' if request.verb is Verb.SAVE else done)

    def _listing(self) -> str:
        places = sorted(self._navigator.building.places.items())
        return '\n'.join(f'{name}\t{_where(pose)}' for name, pose in places)

    def _progress_of(self, round_: Round) -> Reply:
        if ending := round_.handle.ending:
            outcome = Outcome.DONE if ending.arrived else Outcome.FAILED
            return Reply(outcome, ending.status.reason, None, round_.stops, round_.last_stop)
        status = round_.status
        doing = round_.recess or status.reason
        return Reply(Outcome.UNDER_WAY, f'to {round_.place}: {doing}', status.distance,
                     round_.stops, round_.last_stop)

    def _saving(self, keeper: Keeper, number: int, done: str) -> Reply:
        keeper.advance()
        if not keeper.has_tried(number):
            return Reply(Outcome.UNDER_WAY, 'saving')
        if keeper.problem:
            return Reply(Outcome.FAILED, f'{done}, but only until the node ends: {keeper.problem}')
        return Reply(Outcome.DONE, '; '.join([done, *self._navigator.building.warnings]))


def _where(pose: Pose) -> str:
    return f'at ({pose.x:.2f}, {pose.y:.2f}), facing {math.degrees(wrap(pose.yaw)):.0f}°'
