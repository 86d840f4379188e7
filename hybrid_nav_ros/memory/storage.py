"""A building's folder: what is in it, and how it is replaced without ever being lost.

    keyframes.npz            all that the building holds
    keyframes.previous.npz   the save before, in case that one is damaged
    places.yaml              the places, for users to edit. It overrules the copy in the archive
    lock                     held by the one program that may write
"""
import fcntl
import os
import uuid
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from hybrid_nav_ros.errors import BuildingError, ConfigError
from hybrid_nav_ros.memory import archive, places
from hybrid_nav_ros.memory.archive import Archive, DamagedError
from hybrid_nav_ros.memory.contents import Contents
from hybrid_nav_ros.memory.places import Places, PlacesFile, with_edits
from hybrid_nav_ros.settings import documents, values

ARCHIVE, PREVIOUS, DAMAGED = 'keyframes.npz', 'keyframes.previous.npz', 'keyframes.damaged.npz'
PLACES, LOCK = 'places.yaml', 'lock'
READ_ATTEMPTS = 3  # A reader takes no lock, so a save may come between its two files.


class Receipt(NamedTuple):
    """What a folder held when a program last read or wrote it."""

    folder: Path
    stamp: str  # of that save
    given: Places  # that the program had then
    saved: Places  # that the folder had, which differ by the user's edits
    file: PlacesFile | None  # as it was last seen whole
    warnings: tuple[str, ...] = ()


def folder_at(path: object) -> Path:
    if not (name := values.file_name('the folder', path)):
        raise values.refusal('the folder', path, 'the name of a folder')
    return Path(name)


def is_empty(folder: Path) -> bool:
    """Tell whether nothing has ever been saved in a folder."""
    return not any(os.path.lexists(folder / name) for name in (ARCHIVE, PREVIOUS, PLACES))


def take_lock(folder: Path) -> int:
    """Make a folder if need be, and return a descriptor that holds its lock until it is closed."""
    with _explained(f'{folder} cannot be written to'):
        folder.mkdir(parents=True, exist_ok=True)
        descriptor = os.open(folder / LOCK, os.O_RDWR | os.O_CREAT, 0o666)
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            os.close(descriptor)
            if isinstance(error, BlockingIOError):
                raise BuildingError(f'{folder} is in use by another program, probably another '
                                    'node. Stop that, or give each its own building') from None
            raise
    return descriptor


def read(folder: Path) -> tuple[Contents, Receipt]:
    """Return what a folder holds, or raise BuildingError. Nothing in it is changed."""
    attempts = 0
    while True:
        attempts += 1
        saved, warnings = _read_archive(folder)
        if saved is None:
            raise BuildingError(f'{folder} holds no building: it has no {ARCHIVE}')
        file = _read_places(folder)
        in_step = file is None or file.stamp in (saved.stamp, saved.former.stamp)
        if in_step or attempts == READ_ATTEMPTS:
            break
    found = _current_places(saved, file)
    receipt = Receipt(folder, saved.stamp, found, found, file, warnings)
    return saved.contents._replace(places=found), receipt


def write(folder: Path, contents: Contents, known: Collection[Receipt]) -> Receipt:
    """Replace what a locked folder holds, which must be a save that the caller has `known`.

    Each file is replaced whole, and is on the disk on return. A failure raises BuildingError.
    """
    saved, damaged, last = _last_known(folder, known)
    given = {name: places.rounded(pose) for name, pose in contents.places.items()}
    warnings: tuple[str, ...] = ()
    try:
        file = _read_places(folder)
    except BuildingError as error:
        if last is None:
            raise
        file = last.file
        warnings = (f'{error}. It is left as it is, and the places are kept in {ARCHIVE} until it '
                    'is mended',)
    before = last.saved if last else {}
    if saved and not damaged:
        merged = with_edits(given, before, _current_places(saved, file))
    else:
        merged = with_edits(given, before, file.places if file else before)
    stamp = uuid.uuid4().hex
    former = file or PlacesFile({})
    packed = archive.to_bytes(Archive(contents._replace(places=merged), stamp, former))
    with _explained(f'the building cannot be saved in {folder}, which keeps its last save'):
        with _staged(folder / ARCHIVE, packed) as new_archive:
            if (folder / ARCHIVE).exists():
                os.replace(folder / ARCHIVE, folder / (DAMAGED if damaged else PREVIOUS))
            os.replace(new_archive, folder / ARCHIVE)
        _sync(folder)
    try:
        if not warnings:
            _write_places(folder, PlacesFile(merged, stamp))
            file = PlacesFile(merged, stamp)
    except OSError as error:
        warnings = (f'{folder / PLACES} cannot be written ({error.strerror}), so the places are '
                    f'kept in {ARCHIVE} until it can',)
    return Receipt(folder, stamp, given, merged, file, warnings)


def _last_known(folder: Path,
                known: Collection[Receipt]) -> tuple[Archive | None, bool, Receipt | None]:
    """Return the newest whole archive, whether one is damaged, and the receipt that they go by."""
    own = next((each for each in known if each.folder == folder), None)
    try:
        saved, damage = _read_archive(folder)
    except DamagedError:
        if own is None:
            raise
        return None, True, own
    if saved is None:
        return None, False, None
    last = next((each for each in known if each.stamp == saved.stamp), own if damage else None)
    if last is None:
        raise BuildingError(f'{folder} holds another building, or one that another program has '
                            'saved since this one was loaded. It is left as it is')
    return saved, bool(damage), last


def _current_places(saved: Archive, file: PlacesFile | None) -> Places:
    """The file has the last word, unless the archive's save never got as far as replacing it."""
    if file is None:
        return saved.contents.places
    if file.stamp == saved.former.stamp:
        return with_edits(saved.contents.places, saved.former.places, file.places)
    return file.places


def _read_archive(folder: Path) -> tuple[Archive | None, tuple[str, ...]]:
    """Return the newest archive that is whole, and a warning if a newer one is damaged."""
    damage = []
    # A save renames the archive just before the new one takes its place, so it may be missing.
    for name in (ARCHIVE, PREVIOUS):
        path = folder / name
        try:
            with path.open('rb') as file:
                saved = archive.read(file)
        except FileNotFoundError:
            continue
        except OSError as error:
            raise BuildingError(f'{path} cannot be read: {error.strerror}') from None
        except DamagedError as error:
            damage.append(f'{path} {error}')
        except BuildingError as error:
            raise BuildingError(f'{path} {error}') from None
        else:
            return saved, tuple(f'{each}, so the save before it is used' for each in damage)
    if damage:
        raise DamagedError(f'{damage[0]}, and there is no whole save before it. Restore the '
                           'folder from a backup, or move it away to begin afresh')
    return None, ()


def _read_places(folder: Path) -> PlacesFile | None:
    path = folder / PLACES
    if not path.exists():
        return None
    try:
        return places.from_text(documents.read_text(path))
    except ConfigError as error:
        raise BuildingError(f'{path}: {error}. Mend it, or delete it to go back to the places of '
                            'the last save') from None


def _write_places(folder: Path, file: PlacesFile) -> None:
    with _staged(folder / PLACES, places.to_text(file).encode()) as staged:
        os.replace(staged, folder / PLACES)
    _sync(folder)


@contextmanager
def _staged(path: Path, content: bytes) -> Iterator[Path]:
    """Put the next content of a file on the disk beside it, and clear up if it is not used."""
    staged = path.with_name(f'.{path.name}.new')
    try:
        with staged.open('wb') as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        yield staged
    finally:
        with suppress(OSError):
            staged.unlink()


def _sync(folder: Path) -> None:
    """Put a folder's renames on the disk."""
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


@contextmanager
def _explained(failure: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise BuildingError(f'{failure}: {error.strerror}') from None
