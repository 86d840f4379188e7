"""What `hybrid-nav go` and `place` say to the node, and what it answers. This is not public.

The package has no messages of its own, so JSON travels in a stock service that carries text both
ways. A reply can be lost, so a request may be sent again: the node goes by its `ticket`.
"""
import json
import uuid
from dataclasses import asdict, dataclass, field
from enum import Enum

from hybrid_nav_ros.errors import ConfigError
from hybrid_nav_ros.settings import values

SERVICE = '_desk'  # under the node's name; the underscore hides it from `ros2 service list`
MOST_PLACES = 100  # in a round
LONGEST_PAUSE = 86_400.0  # s: a day
LONGEST_REQUEST = 200_000  # characters: room for that many names of any length that is allowed


class Verb(str, Enum):
    GO = 'go'
    LIST = 'list'
    SAVE = 'save'
    RENAME = 'rename'
    REMOVE = 'remove'
    ASK = 'ask'  # how the request with this ticket is getting on
    CANCEL = 'cancel'  # that request


NAME_COUNTS = {Verb.GO: range(1, MOST_PLACES + 1), Verb.SAVE: range(1, 2),
               Verb.RENAME: range(2, 3), Verb.REMOVE: range(1, 2)}


class Outcome(str, Enum):
    UNDER_WAY = 'under way'
    DONE = 'done'
    FAILED = 'failed'
    REFUSED = 'refused'  # the request was at fault


@dataclass(frozen=True)
class Request:
    ticket: str
    verb: Verb
    names: list[str] = field(default_factory=list)
    repeat: bool = False
    pause: float = 0.0  # s

    def __post_init__(self) -> None:
        counts = NAME_COUNTS.get(self.verb, range(1))
        if len(self.names) not in counts:
            raise ConfigError(f'{self.verb.value} takes at most {counts[-1]} names, and at least '
                              f'{counts[0]}; there are {len(self.names)}')


@dataclass(frozen=True)
class Reply:
    outcome: Outcome
    text: str
    distance: float | None = None  # m left
    stops: int = 0  # of a round, so far
    last_stop: str = ''


def new_ticket() -> str:
    return uuid.uuid4().hex


def encode(message: Request | Reply) -> str:
    return json.dumps(asdict(message))


def decode_request(text: str) -> Request:
    """Return a request from the network, or raise ConfigError."""
    if len(text) > LONGEST_REQUEST:
        raise ConfigError(f'the request is over {LONGEST_REQUEST:,} characters long')
    try:
        given = json.loads(text)
        ticket, verb, names = given['ticket'], Verb(given['verb']), list(given['names'])
        repeat, pause = given['repeat'], given['pause']
    except (ValueError, TypeError, KeyError, RecursionError):
        raise ConfigError('the request is malformed: is the node of another release?') from None
    return Request(values.text('ticket', ticket), verb,
                   [values.text('name', name) for name in names], values.flag('repeat', repeat),
                   values.number('pause', pause, 0, LONGEST_PAUSE))


def decode_reply(text: str) -> Reply:
    given = json.loads(text)
    return Reply(Outcome(given['outcome']), given['text'], given['distance'], given['stops'],
                 given['last_stop'])
