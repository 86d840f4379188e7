"""The command line's end of `hybrid-nav go` and `hybrid-nav place`."""
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from rcl_interfaces.msg import Parameter, ParameterType, ParameterValue
from rcl_interfaces.srv import SetParametersAtomically
from rclpy.exceptions import InvalidNamespaceException
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node

from hybrid_nav_ros.errors import ConfigError, NoAnswerError
from hybrid_nav_ros.node.errands.protocol import (
    SERVICE,
    Outcome,
    Reply,
    Request,
    Verb,
    decode_reply,
    encode,
    new_ticket,
)
from hybrid_nav_ros.node.process import ros_context
from hybrid_nav_ros.settings.parameter_files import NODE_NAME

FIRST_WAIT = 15.0  # s for the node to be found: discovery over Wi-Fi is slow
LONGEST_SILENCE = 120.0  # s once it has answered: the robot may drive through a gap in the Wi-Fi
RESEND_AFTER = 1.0  # s: Fast DDS drops a reply to a client that it has not yet matched
ASK_PERIOD = 0.25  # s between questions about progress


class DeskClient:
    def __init__(self, node: Node) -> None:
        self._node = node
        self._executor = SingleThreadedExecutor(context=node.context)
        self._executor.add_node(node)
        self._client: Any = node.create_client(SetParametersAtomically, f'{NODE_NAME}/{SERVICE}')

    def follow(self, request: Request) -> Iterator[Reply]:
        """Send a request, and yield each reply up to its last. Raise ConfigError for a refusal."""
        reply = self.call(request, FIRST_WAIT)
        while reply.outcome is Outcome.UNDER_WAY:
            yield reply
            time.sleep(ASK_PERIOD)
            reply = self.call(Request(request.ticket, Verb.ASK), LONGEST_SILENCE)
        if reply.outcome is Outcome.REFUSED:
            raise ConfigError(reply.text)
        yield reply

    def call(self, request: Request, patience: float) -> Reply:
        """Send a request until it is answered. Raise NoAnswerError after `patience` seconds."""
        value = ParameterValue(type=ParameterType.PARAMETER_STRING, string_value=encode(request))
        message = SetParametersAtomically.Request(parameters=[Parameter(value=value)])
        deadline = time.monotonic() + patience
        answers = []
        while time.monotonic() < deadline:
            if self._client.wait_for_service(RESEND_AFTER):
                answers.append(self._client.call_async(message))
                self._executor.spin_until_future_complete(answers[-1], RESEND_AFTER)
            # On a slow link it may be an earlier copy that is answered first.
            for answer in answers:
                if response := answer.done() and answer.result():
                    return decode_reply(response.result.reason)
        name = f'{self._node.get_namespace().rstrip("/")}/{NODE_NAME}'
        raise NoAnswerError(f'the node {name} has not answered for {patience:g} s. Is it running, '
                            'and are --namespace and ROS_DOMAIN_ID right?')

    def close(self) -> None:
        self._executor.shutdown()
        self._node.destroy_node()


@contextmanager
def desk_in(namespace: str) -> Iterator[DeskClient]:
    context = ros_context([])
    try:
        node = Node(f'_hybrid_nav_cli_{new_ticket()}', namespace=namespace, context=context,
                    start_parameter_services=False, enable_rosout=False)
    except InvalidNamespaceException as error:
        context.try_shutdown()
        raise ConfigError(f'--namespace {namespace!r}: {error}') from None
    desk = DeskClient(node)
    try:
        yield desk
    finally:
        desk.close()
        context.try_shutdown()
