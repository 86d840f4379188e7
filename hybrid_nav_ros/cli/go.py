"""`hybrid-nav go`: send the robot to named places, and show how it gets on."""
import argparse
import signal
import sys
from typing import TYPE_CHECKING

from hybrid_nav_ros.cli.options import add_namespace_option
from hybrid_nav_ros.errors import NoAnswerError
from hybrid_nav_ros.node.errands.protocol import (
    LONGEST_PAUSE,
    Outcome,
    Reply,
    Request,
    Verb,
    new_ticket,
)
from hybrid_nav_ros.settings import values
from hybrid_nav_ros.settings.extras import require

if TYPE_CHECKING:
    from hybrid_nav_ros.tools.desk_client import DeskClient

CANCEL_WAIT = 5.0  # s for the node to confirm a cancel
DISTANCE_STEP = 1.0  # m of progress that is worth a line
INTERRUPTED = 130  # the exit status, as shells give it for Ctrl-C


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument('places', nargs='+', metavar='PLACE', help='where to go, in this order')
    parser.add_argument('--repeat', action='store_true', help='go round until cancelled')
    parser.add_argument('--pause', default='0', metavar='SECONDS',
                        help='how long to stand at each place before going on')
    add_namespace_option(parser)


def run(arguments: argparse.Namespace) -> int:
    pause = values.number('--pause', arguments.pause, 0, LONGEST_PAUSE)
    request = Request(new_ticket(), Verb.GO, arguments.places, arguments.repeat, pause)
    require('rclpy')
    from hybrid_nav_ros.tools.desk_client import desk_in
    # A terminal that closes must not leave the robot driving, unless nohup asks for that.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    for number in (signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, signal.default_int_handler)
    with desk_in(arguments.namespace) as desk:
        try:
            return _follow(desk, request)
        except (KeyboardInterrupt, BrokenPipeError):
            _cancel(desk, request)
            return INTERRUPTED


def _follow(desk: 'DeskClient', request: Request) -> int:
    shown = Reply(Outcome.UNDER_WAY, '')
    for reply in desk.follow(request):
        if reply.stops != shown.stops and reply.last_stop != reply.text:
            print(reply.last_stop, flush=True)
        progress = abs((reply.distance or 0) - (shown.distance or 0))
        if (reply.text, reply.stops) != (shown.text, shown.stops) or progress >= DISTANCE_STEP:
            left = '' if reply.distance is None else f' ({reply.distance:.1f} m left)'
            stream = sys.stderr if reply.outcome is Outcome.FAILED else sys.stdout
            print(reply.text + left, file=stream, flush=True)
            shown = reply
    return 0 if reply.outcome is Outcome.DONE else 1


def _cancel(desk: 'DeskClient', request: Request) -> None:
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):  # `ros2 run` passes on a second.
        signal.signal(number, signal.SIG_IGN)
    try:
        desk.call(Request(request.ticket, Verb.CANCEL), CANCEL_WAIT)
    except NoAnswerError as error:
        print(f'warning: if the robot has set out, it may drive on: {error}', file=sys.stderr)
    else:
        print('cancelled', file=sys.stderr)
