"""This tree beside an earlier commit, tick by tick, so that both meet the same machine."""
import importlib
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from itertools import zip_longest
from pathlib import Path
from types import ModuleType

import numpy as np

from benchmark.ticks import ticks
from benchmark.worlds import SOME_LEGS, furnished_rooms, rooms
from hybrid_nav_ros import navigator

ROOT = Path(__file__).resolve().parents[1]
PACKAGE, RENAMED = 'hybrid_nav_ros', 'earlier_hybrid_nav_ros'


def against(commit: str) -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder:
        libraries = _earlier_library(commit, Path(folder)), navigator
        for name, trips in (('rooms', rooms()),
                            ('rooms with some chairs', furnished_rooms(SOME_LEGS)),
                            ('furnished rooms', furnished_rooms())):
            pairs = [pair for entries in trips for pair in zip_longest(
                *(ticks(entries, library) for library in libraries), fillvalue=(np.nan, False))]
            then, now = np.nanmean(np.array(pairs)[:, :, 0], axis=0)
            yield f'{name}, mean tick: {now:.3f} ms, {now / then:.2f} times that of {commit}'


def _earlier_library(commit: str, folder: Path) -> ModuleType:
    """Import a commit's `navigator` under another package's name."""
    archive = subprocess.run(['git', 'archive', '--end-of-options', commit, PACKAGE], cwd=ROOT,
                             capture_output=True)
    if archive.returncode:
        raise SystemExit(f'--against {commit}: {archive.stderr.decode().strip()}')
    subprocess.run(['tar', '-x', '-C', folder], input=archive.stdout, check=True)
    for file in (folder / PACKAGE).rename(folder / RENAMED).rglob('*.py'):
        file.write_text(file.read_text('utf-8').replace(PACKAGE, RENAMED), 'utf-8')
    sys.path.insert(0, str(folder))
    return importlib.import_module(f'{RENAMED}.navigator')
