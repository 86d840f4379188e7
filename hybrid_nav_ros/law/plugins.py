"""Where users' laws are found: in a Python file, or by an installed package's entry points."""
import inspect
import sys
from functools import cache
from importlib import metadata
from itertools import count
from pathlib import Path
from types import ModuleType

from hybrid_nav_ros.errors import ConfigError, describe_exception

ENTRY_POINT_GROUP = 'hybrid_nav_ros.laws'
MAX_BYTES = 2_000_000  # of a law file: more is no source code, and would be slow to compile

_modules: dict[str, tuple[bytes, ModuleType]] = {}  # by file: its source, and what that made
_module_numbers = count(1)


def load_law_file(file: str) -> None:
    """Run a file, unless this process has run the same text from it already."""
    source = _read(Path(file))
    if file not in _modules or _modules[file][0] != source:
        _modules[file] = (source, _run(source, Path(file)))


def laws_in_file(file: str, imported: bool = True) -> dict[str, type]:
    """Return the classes with a `velocity` method in a file, as it was when last loaded.

    Without `imported`, those that it takes from other modules are left out.
    """
    if not file:
        return {}
    if file not in _modules:  # A worker process is given parameters that another one checked.
        load_law_file(file)
    _, module = _modules[file]
    return {name: value for name, value in vars(module).items()
            if _is_law(value) and not name.startswith('_')
            and (imported or value.__module__ == module.__name__)}


def installed_names() -> list[str]:
    return sorted(metadata.entry_points(group=ENTRY_POINT_GROUP).names)


@cache
def installed_law(name: str) -> type:
    """Import the law of one of the `installed_names`. Any other name raises KeyError."""
    entry = metadata.entry_points(group=ENTRY_POINT_GROUP)[name]
    subject = f'the installed law {name} ({entry.value})'
    try:
        law: type = entry.load()
    except (Exception, SystemExit) as error:
        raise ConfigError(f'{subject} cannot be imported: {describe_exception(error)}',
                          'controller') from None
    if not _is_law(law):
        raise ConfigError(f'{subject} is not a class with a `velocity` method', 'controller')
    return law


def _is_law(value: object) -> bool:
    return (inspect.isclass(value) and not inspect.isabstract(value)
            and callable(getattr(value, 'velocity', None)))


def _read(file: Path) -> bytes:
    try:
        if file.exists() and not file.is_file():
            raise _refusal(file, 'is not a file')
        with file.open('rb') as stream:
            source = stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise _refusal(file, f'cannot be read: {error.strerror}') from None
    if len(source) > MAX_BYTES:
        raise _refusal(file, f'is larger than the limit of {MAX_BYTES:,} bytes')
    return source


def _run(source: bytes, file: Path) -> ModuleType:
    """Run a file as a module under a name of ours, so that it cannot replace a real one."""
    module = ModuleType(f'hybrid_nav_law_file_{next(_module_numbers)}')
    module.__file__ = str(file)
    sys.modules[module.__name__] = module  # Dataclasses and pickle look their module up there.
    if str(file.parent) not in sys.path:
        sys.path.append(str(file.parent))  # Like a script, it may import the files beside it.
    try:
        exec(compile(source, str(file), 'exec'), vars(module))
    except (Exception, SystemExit) as error:
        raise _refusal(file, f'cannot be loaded: {describe_exception(error, str(file))}') from None
    return module


def _refusal(file: Path, cause: str) -> ConfigError:
    return ConfigError(f'law_file {file} {cause}', 'law_file')
