"""The names of places, and the YAML file in which users may edit them."""
import unicodedata
from collections.abc import Collection, Mapping
from difflib import get_close_matches
from typing import NamedTuple

import yaml

from hybrid_nav_ros.errors import ConfigError, PlaceError
from hybrid_nav_ros.plane import Pose, wrap
from hybrid_nav_ros.settings import documents, values

FORMAT = 1
MAX_PLACES = 1000
LONGEST_NAME = 64  # characters: it must fit in a status, and beside a dot on a picture
UNPRINTABLE = ('Cc', 'Cs', 'Zl', 'Zp')  # Unicode's control characters, surrogates and line breaks
HEADER = """\
# The named places of a building, as [x, y, yaw] in the room frame (m, m, rad).
# You may add, move, rename and remove places, also while the node runs. Comments are not kept.
"""

Places = Mapping[str, Pose]


class PlacesFile(NamedTuple):
    places: Places
    stamp: str = ''  # of the save that wrote it


def checked_name(name: object) -> str:
    """Return a name in the one form that all ways of typing it share, or raise PlaceError."""
    if isinstance(name, str) and len(name) <= 4 * LONGEST_NAME:
        plain = unicodedata.normalize('NFC', name).strip().replace('\N{NO-BREAK SPACE}', ' ')
        printable = all(unicodedata.category(each) not in UNPRINTABLE for each in plain)
        if printable and 0 < len(plain) <= LONGEST_NAME:
            return plain
    rule = f'text of 1 to {LONGEST_NAME} characters, with no control characters'
    raise PlaceError(str(values.refusal('the name of a place', name, rule)))


def known_name(name: object, known: Collection[str]) -> str:
    """Return the name of a known place, or raise PlaceError with the nearest as a hint."""
    plain = checked_name(name)
    if plain in known:
        return plain
    if not known:
        raise PlaceError(f'unknown place {plain!r}: no place has been named yet')
    folded = {each.casefold(): each for each in known}
    nearest, = get_close_matches(plain.casefold(), list(folded), n=1, cutoff=0)
    raise PlaceError(f'unknown place {plain!r}; the nearest known name is {folded[nearest]!r}')


def rounded(pose: Pose) -> Pose:
    """Return a pose as the file holds it."""
    return Pose(*(round(float(each), 3) + 0.0 for each in (pose.x, pose.y, wrap(pose.yaw))))


def with_edits(places: Places, before: Places, after: Places) -> dict[str, Pose]:
    """Return places with the changes that someone else made between two versions of them."""
    merged = {name: pose for name, pose in places.items() if name in after or name not in before}
    merged.update({name: pose for name, pose in after.items() if before.get(name) != pose})
    return merged


def to_text(file: PlacesFile) -> str:
    lines = [f'format: {FORMAT}', f'save: "{file.stamp}"', 'places:']
    for name, (x, y, yaw) in sorted(file.places.items()):
        lines.append(f'  {_quoted(name)}: [{x:.3f}, {y:.3f}, {yaw:.3f}]')
    return HEADER + '\n'.join(lines) + '\n'


def from_text(content: str) -> PlacesFile:
    """Read the file's text, or raise ConfigError."""
    document = documents.mapping(documents.parse(content), 'the file')
    with documents.giving_lines(content):
        version = values.number('format', document.get('format', FORMAT), 1)
        if version > FORMAT:
            raise ConfigError(f'it has format {version:g}, and this release reads only {FORMAT}: '
                              'upgrade hybrid_nav_ros', 'format')
        for key in document:
            if key not in ('format', 'save', 'places'):
                raise ConfigError(f'unknown key {str(key)[:80]!r}: a place belongs under '
                                  '"places:", indented', str(key))
        if 'places' not in document:
            raise ConfigError('it has no "places:"')
        entries = documents.mapping({} if document['places'] is None else document['places'],
                                    'places')
        with documents.naming('places'):
            places = _places(entries)
    return PlacesFile(places, str(document.get('save', '')))


def _places(entries: Mapping[object, object]) -> dict[str, Pose]:
    if len(entries) > MAX_PLACES:
        raise ConfigError(f'there are {len(entries):,}; the limit is {MAX_PLACES:,}')
    places: dict[str, Pose] = {}
    for key, entry in entries.items():
        if not isinstance(key, str):  # YAML would turn 007 into 7, and no into False.
            raise ConfigError(f'the name that is read as {key} must be put in quotes', str(key))
        name = checked_name(key)
        if name in places:
            raise ConfigError(f'{name!r} is given twice', key)
        numbers = values.numbers(key, entry, 3)
        if len(numbers) < 2:
            raise values.refusal(key, entry, '[x, y, yaw] or [x, y]')
        x, y, yaw = (*numbers, 0.0)[:3]
        if abs(yaw) > values.FULL_TURN:
            raise values.refusal(key, entry, '[x, y, yaw] with a yaw in radians, not degrees')
        places[name] = rounded(Pose(x, y, yaw))
    return places


def _quoted(name: str) -> str:
    if name.isprintable() and '"' not in name and '\\' not in name:
        return f'"{name}"'  # The usual case, which PyYAML's writer would take far longer over.
    return yaml.safe_dump(name, default_style='"', allow_unicode=True, width=2 ** 16).strip()
