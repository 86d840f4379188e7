"""What the package raises. A blocked way is a status, never an exception."""
import traceback
from collections.abc import Iterable
from difflib import get_close_matches
from pathlib import Path

LONGEST_CAUSE = 200  # characters of an exception's text: it must fit in a status


class HybridNavError(Exception):
    """Base of every error that names a cause the user can act on."""


class ConfigError(HybridNavError, ValueError):
    """A parameter, a file or an argument is not valid."""

    def __init__(self, message: str, *place: str) -> None:
        super().__init__(message)
        self.place = place  # the keys that lead to the fault in a file, such as people[2], track


class PlaceError(ConfigError):
    """A place cannot be named, or its name is not known."""


class BuildingError(ConfigError):
    """A building's folder cannot be read or written. What was saved in it is left as it was."""


class ScanError(HybridNavError, ValueError):
    """A scan cannot be taken as a view of the surroundings."""


class NoAnswerError(HybridNavError):
    """The node that a command is meant for does not answer."""


class LawError(HybridNavError):
    """A user's law raised, or returned no usable velocity. The text names the law and the cause."""


def describe_exception(error: BaseException, file: str = '') -> str:
    """Return one line on an exception from a user's code, with its last place in their `file`."""
    if isinstance(error, SyntaxError):  # Its traceback leads to the compiler, and not to the fault.
        return f'{type(error).__name__}: {error}'
    text = ' '.join(''.join(traceback.format_exception_only(error)).split())[:LONGEST_CAUSE]
    place = ''
    for frame, line in traceback.walk_tb(error.__traceback__):
        if frame.f_code.co_filename == file:
            place = f' ({Path(file).name}, line {line})'
    return text + place


def unknown_name(kind: str, name: object, valid: Iterable[str]) -> ConfigError:
    """Return the refusal of a misspelt name, with the nearest valid one."""
    nearest, = get_close_matches(str(name)[:80].lower(), list(valid), n=1, cutoff=0)
    return ConfigError(f'unknown {kind} {str(name)[:80]!r}; the nearest valid name is {nearest!r}',
                       str(name))
