"""Values as people type them, checked and converted in one place."""
import math
import os
import reprlib
from collections.abc import Sequence
from numbers import Real
from pathlib import Path

from hybrid_nav_ros.errors import ConfigError

LARGEST = 1e7  # m: beyond any map, and well within what a float resolves to a millimetre
FULL_TURN = 6.3  # rad, as people round it
LONGEST_TEXT = 1000  # characters: more than any name or path


def refusal(name: str, value: object, rule: str) -> ConfigError:
    return ConfigError(f'{name} = {reprlib.repr(value)} is refused: it must be {rule}', name)


def number(name: str, value: object, low: float = -LARGEST, high: float = LARGEST) -> float:
    """Return a float within limits. Text counts, since YAML 1.1 reads 1e-3 as text."""
    try:
        usable = isinstance(value, Real | str) and not isinstance(value, bool)
        result = float(str(value).replace('\N{MINUS SIGN}', '-')) if usable else math.nan
    except ValueError:
        result = math.nan
    if not low <= result <= high:
        raise refusal(name, value, f'a number from {low:g} to {high:g}')
    return result


def numbers(name: str, value: object, most: int) -> tuple[float, ...]:
    """Return a list of at most `most` finite numbers."""
    value = value.tolist() if hasattr(value, 'tolist') else value
    if not isinstance(value, list | tuple) or len(value) > most:
        raise refusal(name, value, f'a list of at most {most} numbers')
    return tuple(number(f'{name}[{index}]', item) for index, item in enumerate(value))


def degrees_warnings(name: str, pose: Sequence[float]) -> list[str]:
    """Return a warning if an x, y and yaw has a heading of over a turn, as one in degrees has."""
    if len(pose) != 3 or abs(yaw := pose[2]) <= FULL_TURN:
        return []
    return [f'the heading of {name}, {yaw:g}, is taken as radians: for {yaw:g} degrees give '
            f'{math.radians(yaw):.4g}']


def split(text: str) -> list[str]:
    """Return the items of a list typed as "[2, 1.5]", "(2, 1.5)", "2,1.5" or "2 1.5"."""
    inner = text.strip()
    if inner[:1] + inner[-1:] in ('[]', '()'):
        inner = inner[1:-1].strip().removesuffix(',')
    # Commas or spaces, not both: "2,5 1" is more likely a decimal comma than three numbers.
    words = inner.split(',' if ',' in inner else None)
    return [word.strip().strip('\'"') for word in words]  # `ros2 param load` quotes 1e-3


def flag(name: str, value: object) -> bool:
    if isinstance(value, str) and value.strip().lower() in ('true', 'false'):
        return value.strip().lower() == 'true'
    if not isinstance(value, bool):
        raise refusal(name, value, 'true or false')
    return value


def text(name: str, value: object) -> str:
    if not isinstance(value, str) or not value.strip() or len(value) > LONGEST_TEXT:
        raise refusal(name, value, f'text of 1 to {LONGEST_TEXT} characters')
    return value.strip()


def file_name(name: str, value: object) -> str:
    """Return an absolute path, which means the same in every process, or '' for no file."""
    if value is None or value == '':
        return ''
    path = text(name, os.fspath(value) if isinstance(value, os.PathLike) else value)
    if '\0' in path:
        raise refusal(name, value, 'the name of a file')
    return str(Path(os.path.expanduser(path)).absolute())


def optional_name(name: str, value: object) -> str:
    """Return a name, or ''. A whole number counts, since YAML reads room 101 as one."""
    if value is None or value == '':
        return ''
    if isinstance(value, bool | float):
        raise refusal(name, value, 'text. Put quotes round a name that reads as a number or a flag')
    return text(name, str(value) if isinstance(value, int) else value)


def buildings_home() -> Path:
    return Path(file_name('ROS_HOME', os.environ.get('ROS_HOME') or '~/.ros'), 'hybrid_nav')


def building_folder(name: str, value: object) -> str:
    """Return the absolute path of a folder, or of a plain name under the ROS home, or ''."""
    given = optional_name(name, os.fspath(value) if isinstance(value, os.PathLike) else value)
    is_plain = given and '/' not in given and not given.startswith(('.', '~'))
    return file_name(name, buildings_home() / given if is_plain else given)
