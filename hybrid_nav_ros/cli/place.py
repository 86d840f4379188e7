"""`hybrid-nav place`: name where the robot stands, and look after the names."""
import argparse
import sys

from hybrid_nav_ros.cli.options import add_namespace_option
from hybrid_nav_ros.node.errands.protocol import Outcome, Request, Verb, new_ticket
from hybrid_nav_ros.settings.extras import require

ACTIONS = {
    Verb.SAVE: ('name where the robot stands, with its heading', ['NAME']),
    Verb.LIST: ('list the places', []),
    Verb.RENAME: ('give a place another name', ['OLD', 'NEW']),
    Verb.REMOVE: ('forget a place', ['NAME']),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_namespace_option(parser)
    actions = parser.add_subparsers(dest='action', required=True)
    for verb, (summary, names) in ACTIONS.items():
        action = actions.add_parser(verb.value, help=summary, description=summary)
        for name in names:
            action.add_argument(name)
        add_namespace_option(action, default=argparse.SUPPRESS)  # It may come before or after.


def run(arguments: argparse.Namespace) -> int:
    verb = Verb(arguments.action)
    request = Request(new_ticket(), verb, [getattr(arguments, name) for name in ACTIONS[verb][1]])
    require('rclpy')
    from hybrid_nav_ros.tools.desk_client import desk_in
    with desk_in(arguments.namespace) as desk:
        *_, reply = desk.follow(request)
    if reply.outcome is not Outcome.DONE:
        print(f'error: {reply.text}', file=sys.stderr)
        return 1
    if reply.text:
        print(reply.text)
    else:
        print('there are no places yet', file=sys.stderr)
    return 0
