"""ROS 2 parameter files and NAME:=VALUE words, read without ROS."""
import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

from hybrid_nav_ros.errors import ConfigError, unknown_name
from hybrid_nav_ros.settings.documents import giving_lines, mapping, naming, parse, read_text
from hybrid_nav_ros.settings.lines import Keys
from hybrid_nav_ros.settings.parameters import checked_values
from hybrid_nav_ros.settings.shipped import file_or_shipped

NODE_NAME = 'hybrid_nav'
SECTION = 'ros__parameters'
SHIPPED = 'config/*.yaml'
MAX_NAMESPACE_DEPTH = 8  # levels: deeper than any fleet's names

Section = tuple[Keys, dict[Any, Any]]


def is_ros_own(name: str) -> bool:
    """Tell whether a parameter is rclpy's rather than ours."""
    return name.split('.')[0] in ('use_sim_time', 'qos_overrides', 'start_type_description_service')


def ours(settings: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in settings.items() if not is_ros_own(name)}


def read_parameter_file(path: Path | str, node: str = NODE_NAME,
                        warn: Callable[[str], None] | None = None) -> dict[str, Any]:
    """Return the checked values that a file gives a node, rclpy's own included.

    `path` may be the name of a shipped file, such as paper.
    `node` is a name, or a full name with its namespace. Sections match as in ROS, and a later one
    wins. `warn` is told when a section that names another namespace stands in for the node's own.
    """
    path = file_or_shipped(Path(path), 'parameter file', SHIPPED)
    full = '/' + node.strip('/')
    with naming(path):
        content = read_text(path)
        tree = mapping(parse(content, partial(_is_another_nodes, node=full)), 'the file')
        with giving_lines(content):
            sections = list(_sections(tree, ()))
            names = [_name(keys) for keys, _ in sections]
            mine = {name for name in names if _matches(name, full)}
            if stand_in := _stand_in(set(names), mine, full):
                mine.add(stand_in)
                if warn and stand_in.count('/') > 1:
                    warn(f'{path}: it has no section for {full}, so the one for {stand_in} applies')
            if not mine:
                raise ConfigError(f'it has sections for {names}, and none for {full!r}: name one '
                                  f"{full.rsplit('/', 1)[-1]!r} or '/**'")
            return _merged([section for section, name in zip(sections, names) if name in mine])


def _merged(sections: list[Section]) -> dict[str, Any]:
    merged = {str(key): value for _, settings in sections for key, value in settings.items()}
    try:
        checked = checked_values(ours(merged))
    except ConfigError as error:
        name = ''.join(error.place[:1]).partition('[')[0]
        keys = next((keys for keys, settings in sections[::-1] if name in settings), ())
        raise ConfigError(str(error), *keys, *error.place) from None
    return {**merged, **checked}


def _name(keys: Keys) -> str:
    """Return the name of the section at these keys, of which the last is SECTION."""
    return '/' + '/'.join(key.strip('/') for key in keys[:-1])


def _is_another_nodes(keys: Keys, node: str) -> bool:
    return keys[-1:] == (SECTION,) and not (
        _matches(_name(keys), node) or _name(keys).endswith(node[node.rindex('/'):]))


def _matches(section: str, node: str) -> bool:
    """Tell whether ROS gives a node this section: /* is one level of its name, /** any number."""
    levels = {'*': r'/\w+', '**': r'(/\w+)*'}
    return bool(re.fullmatch(''.join(levels.get(part, '/' + re.escape(part))
                                     for part in section.split('/')[1:]), node))


def _stand_in(sections: set[str], matching: set[str], node: str) -> str | None:
    """Return the section that a node with none of its own takes, although ROS would not.

    That is the one with its bare name, or else the only one with its name in another namespace,
    such as a dump's, unless the file has something for the node's namespace.
    """
    bare = node[node.rindex('/'):]
    named = {name for name in sections if name.endswith(bare) and '*' not in name}
    if node in named:
        return None
    if bare in named:
        return bare
    if len(named) == 1 and all(name.startswith('/*') for name in matching):
        return named.pop()
    return None


def _sections(tree: dict[Any, Any], above: Keys) -> Iterator[Section]:
    if _name((*above, SECTION)).count('/') > MAX_NAMESPACE_DEPTH:
        raise ConfigError(f'keys are nested more than {MAX_NAMESPACE_DEPTH} deep', *above)
    for key, value in tree.items():
        keys = (*above, str(key))
        if key == SECTION:
            if not isinstance(value, dict | None):
                raise ConfigError(f'{SECTION} must be a mapping of keys to values', *keys)
            yield keys, value or {}
        elif isinstance(value, dict):
            yield from _sections(value, keys)
        elif above and 'param' in (parent := above[-1].rsplit('/', 1)[-1]):
            raise ConfigError(str(unknown_name('key', parent, [SECTION])), *above)
        else:
            raise ConfigError(f'{key!r} must be under "{NODE_NAME}:" and then "{SECTION}:"', *keys)


def parse_assignments(words: Iterable[str]) -> dict[str, Any]:
    """Return the values of words such as gamma:=2."""
    settings = {}
    for word in words:
        name, separator, value = word.partition(':=')
        if not separator:
            raise ConfigError(f'{word!r} must have the form NAME:=VALUE')
        with naming(name):
            settings[name] = parse(value)
    return settings
