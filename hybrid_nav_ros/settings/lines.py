"""Where things stand in a YAML document, so that a refusal can give the line."""
import re
from collections.abc import Callable, Iterable

import yaml

from hybrid_nav_ros.errors import ConfigError

Keys = tuple[str, ...]  # from the top of a document down
Ignored = Callable[[Keys], bool]


def line_of(node: yaml.Node, place: Iterable[str]) -> int | None:
    """Follow names such as "people[2]" and "lag's sensors" down, as far as they are keys."""
    mark = None
    for name in place:
        key = re.split(r"\[\d|'s ", name)[0]
        entries = node.value if isinstance(node, yaml.MappingNode) else ()
        if found := [entry for entry in entries if entry[0].value == key]:
            mark, node = found[-1][0].start_mark, found[-1][1]
            for index in map(int, re.findall(r'\[(\d+)]', name)):
                if isinstance(node, yaml.SequenceNode) and index < len(node.value):
                    node = node.value[index]
                    mark = node.start_mark
    return mark.line + 1 if mark else None


def refuse_repeats(node: yaml.Node, ignored: Ignored, keys: Keys = ()) -> bool:
    """Refuse a key that would silently replace a value; tell whether this node holds any.

    What lies under `ignored` keys is someone else's, and counts as no value.
    """
    if ignored(keys):
        return False
    if isinstance(node, yaml.SequenceNode):
        for item in node.value:
            if not isinstance(item, yaml.ScalarNode):
                refuse_repeats(item, ignored, keys)
    if not (isinstance(node, yaml.MappingNode) and node.value):
        return True
    lines: dict[str, int] = {}
    for key, value in node.value:
        name, line = str(key.value), key.start_mark.line + 1
        if name in lines:
            raise ConfigError(f'the key {name!r} is given twice, at lines {lines[name]} and {line}')
        if refuse_repeats(value, ignored, (*keys, name)):
            lines[name] = line
    return bool(lines)
