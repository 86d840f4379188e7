"""The one place where users' YAML and JSON files are read."""
import codecs
import json
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import chain
from pathlib import Path
from typing import Any

import yaml

from hybrid_nav_ros.errors import ConfigError
from hybrid_nav_ros.settings.lines import Ignored, line_of, refuse_repeats

MAX_BYTES = 2_000_000  # room for a scenario's 5,000 discs ten times over
MAX_ITEMS = 20_000  # in a YAML list: above what any key takes, and read in under a second
MAX_DEPTH = 100  # levels: far below where a parser's stack overflows
TOO_DEEP = f'it is nested more than {MAX_DEPTH} deep'
CURES = {'\t': 'it has a tab: use spaces', '`': 'it has a backtick: remove the ``` lines'}
# Text copied from a web page has these where it had spaces: at the margin and by punctuation.
_NO_BREAK = re.compile('[\u00a0\u2007\u202f]+')
_STRING_OR_COMMENT = re.compile(r'("(?:\\.|[^"\\\n])*"?)|//[^\n]*|/\*.*?(?:\*/|\Z)', re.DOTALL)


class _Constructor(yaml.constructor.SafeConstructor):
    """Reads numbers and lists as people and ROS write them."""

    def construct_decimal(self, node: yaml.ScalarNode) -> int | str:
        """Read 010 as ten, not as octal, and leave 1:30 as text to be refused."""
        return int(node.value) if node.value.lstrip('+-').isdigit() else str(node.value)

    def construct_tuple(self, node: yaml.SequenceNode) -> list[Any]:
        return self.construct_sequence(node, deep=True)

    yaml_constructors = {
        **yaml.SafeLoader.yaml_constructors, 'tag:yaml.org,2002:int': construct_decimal,
        'tag:yaml.org,2002:python/tuple': construct_tuple}  # ROS's launch writes lists so


# libyaml is ten times as fast. PyYAML's own parser takes a little more, and explains itself better.
_Quick, _Thorough = getattr(yaml, 'CSafeLoader', yaml.SafeLoader), yaml.SafeLoader


def _size(node: yaml.Node, sizes: dict[int, int]) -> int:
    """Count the values under a node, with every alias written out."""
    if id(node) not in sizes:
        children = ([] if isinstance(node, yaml.ScalarNode) else node.value
                    if isinstance(node, yaml.SequenceNode) else chain(*node.value))
        sizes[id(node)] = 1 + sum(_size(child, sizes) for child in children)
    return sizes[id(node)]


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Leave JSON that repeats a key to the YAML reader, which knows the lines."""
    if len(mapping := dict(pairs)) < len(pairs):
        raise KeyError
    return mapping


@contextmanager
def naming(source: object) -> Iterator[None]:
    """Prefix any refusal raised inside with the file or key that it concerns."""
    try:
        yield
    except ConfigError as error:
        raise ConfigError(f'{source}: {error}', str(source), *error.place) from None


@contextmanager
def giving_lines(content: str) -> Iterator[None]:
    """Prefix any refusal of what a parsed text holds with the line of the key concerned."""
    try:
        yield
    except ConfigError as error:
        with suppress(yaml.YAMLError):
            root = yaml.compose(_plain(content), _Quick)
            if root and (line := line_of(root, error.place)):
                raise ConfigError(f'line {line}: {error}') from None
        raise


def read_text(path: Path) -> str:
    """Return a file's text: UTF-8, or the UTF-16 or UTF-32 that a byte-order mark declares."""
    try:
        with path.open('rb') as file:
            raw = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise ConfigError(f'cannot be read: {error.strerror}') from None
    if len(raw) > MAX_BYTES:
        raise ConfigError(f'is larger than the limit of {MAX_BYTES:,} bytes')
    try:
        content = codecs.decode(raw, json.detect_encoding(raw))
    except UnicodeDecodeError as error:
        line = raw.count(b'\n', 0, error.start) + 1
        raise ConfigError(f'line {line} is not UTF-8: save the file as UTF-8') from None
    return content.replace('\r\n', '\n').replace('\r', '\n')


def parse(content: str, ignored: Ignored = lambda keys: False) -> Any:
    """Return the value of a YAML text, or of a JSON one, which may have comments.

    A key may be repeated only under `ignored` keys.
    """
    content = _plain(content)
    try:
        with suppress(json.JSONDecodeError, KeyError):
            return json.loads(content, object_pairs_hook=_without_repeats)
        with suppress(yaml.YAMLError):
            return _load_yaml(content, _Quick, ignored)
        return _load_yaml(content, _Thorough, ignored)
    except ConfigError:
        raise
    except RecursionError:
        raise ConfigError(TOO_DEEP) from None
    except yaml.MarkedYAMLError as error:
        line = f' at line {error.problem_mark.line + 1}' if error.problem_mark else ''
        cause = next((cure for sign, cure in CURES.items() if repr(sign) in str(error.problem)),
                     ', '.join(filter(None, (error.context, error.problem))))
        raise ConfigError(f'is neither YAML nor JSON{line}: {cause}') from None
    except yaml.reader.ReaderError as error:
        line = str(content.count('\n', 0, error.position) + 1)
        raise ConfigError(f'line {line} has the control character {error.character:#x}') from None
    except (yaml.YAMLError, ValueError) as error:
        raise ConfigError(f'is neither YAML nor JSON: {error}') from None


def _plain(content: str) -> str:
    """Return a text without JSON's comments and tabs, or no-break spaces, on the same lines."""
    bare = _STRING_OR_COMMENT.sub(lambda found: found[1] or re.sub('.', ' ', found[0]), content)
    if re.match(r'\s*\{\s*"', bare):
        content = bare.replace('\t', ' ')
    return _NO_BREAK.sub(_plain_spaces, content)


def _plain_spaces(found: re.Match[str]) -> str:
    """Return no-break spaces as plain ones, unless they stand within a name."""
    start, end = found.span()
    before, after = found.string[start - 1:start], found.string[end:end + 1]
    return ' ' * len(found[0]) if before in '\n :,-[{' or after in '\n #,]}' else found[0]


def _load_yaml(content: str, reader: Any, ignored: Ignored) -> Any:
    _check_limits(yaml.parse(content, reader))
    if (root := yaml.compose(content, reader)) is None:
        return None
    if _size(root, {}) > MAX_BYTES:
        raise ConfigError(f'its aliases expand past the limit of {MAX_BYTES:,} values')
    refuse_repeats(root, ignored)
    return _Constructor().construct_document(root)


def _check_limits(events: Iterable[Any]) -> None:
    """Refuse what is too long or too deep as it streams past, before any of it is built."""
    lines, counts = [0], [0]  # of each collection that is open: where it starts, and its items
    for event in events:
        if isinstance(event, yaml.CollectionEndEvent):
            del lines[-1], counts[-1]
        elif isinstance(event, yaml.NodeEvent):
            counts[-1] += 1
            if counts[-1] > MAX_ITEMS:
                raise ConfigError(f'the list or mapping at line {lines[-1]} is over the limit of '
                                  f'{MAX_ITEMS:,} items')
        if isinstance(event, yaml.CollectionStartEvent):
            lines.append(event.start_mark.line + 1 if event.start_mark else 0)
            counts.append(0)
            if len(lines) > MAX_DEPTH:
                raise ConfigError(f'{TOO_DEEP} at line {lines[-1]}')


def mapping(value: object, what: str) -> dict[Any, Any]:
    if not isinstance(value, dict):
        raise ConfigError(f'{what} must be a mapping of keys to values'
                          + (', but is empty' if value is None else ''), what)
    return value
