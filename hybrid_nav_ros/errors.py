"""What the package raises. A blocked way is a status, never an exception."""
from collections.abc import Iterable
from difflib import get_close_matches


class HybridNavError(Exception):
    """Base of every error that names a cause the user can act on."""


class ConfigError(HybridNavError, ValueError):
    """A parameter, a file or an argument is not valid."""

    def __init__(self, message: str, *place: str) -> None:
        super().__init__(message)
        self.place = place  # the keys that lead to the fault in a file, such as people[2], track


class ScanError(HybridNavError, ValueError):
    """A scan cannot be taken as a view of the surroundings."""


def unknown_name(kind: str, name: object, valid: Iterable[str]) -> ConfigError:
    """Return the refusal of a misspelt name, with the nearest valid one."""
    nearest, = get_close_matches(str(name)[:80].lower(), list(valid), n=1, cutoff=0)
    return ConfigError(f'unknown {kind} {str(name)[:80]!r}; the nearest valid name is {nearest!r}',
                       str(name))
