"""What a launch file is to start, as plain data."""
import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

PACKAGE = 'hybrid_nav_ros'


@dataclass(frozen=True)
class Host:
    """What a plan needs to know of the machine."""

    share_of: Callable[[str], Path | None]  # a package's share folder, if it is installed
    distro: str
    scratch: Path  # a folder for files that belong to this run


@dataclass(frozen=True)
class Process:
    """A node. When an essential one ends, so does the launch."""

    package: str
    executable: str
    namespace: str
    arguments: list[str]
    essential: bool = True


@dataclass(frozen=True)
class Include:
    """Another package's launch file, and the only arguments that it gets to see."""

    file: Path
    arguments: dict[str, str]


@dataclass(frozen=True)
class Plan:
    processes: list[Process]
    includes: list[Include] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    needs_display: bool = False  # whether the includes get a virtual one where there is none
    shared: dict[str, str] = field(default_factory=dict)  # arguments that must outlast our file


def ros_arguments(settings: Mapping[str, Any], files: Iterable[Path] = ()) -> list[str]:
    """Return the words that give a node its parameters; a later one wins.

    Values are JSON, so that text stays text. launch_ros would read them as YAML once more, and
    cannot pass an empty list.
    """
    words = ['--ros-args']
    for file in files:
        words += ['--params-file', str(file)]
    for name, value in settings.items():
        words += ['-p', f'{name}:={json.dumps(value, ensure_ascii=False)}']
    return words
