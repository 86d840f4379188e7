"""Keeping the building on disk, without ever holding up a tick."""
import time
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

from hybrid_nav_ros.errors import BuildingError
from hybrid_nav_ros.memory.contents import Contents
from hybrid_nav_ros.memory.folder import Folder
from hybrid_nav_ros.memory.storage import PLACES, Receipt

SAVE_PERIOD = 30.0  # s of real time: what a power cut may lose, weighed against an SD card's wear


class Keeper:
    """Holds the folder's lock. Only the writing itself runs on the other thread."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._folder = Folder(path)
        try:
            self.building = self._folder.load()
        except BuildingError:
            self._folder.close()
            raise
        self.problem: str | None = None  # with the last save
        self._writer = ThreadPoolExecutor(1, thread_name_prefix='keeper')
        self._writing: Future[Receipt] | None = None
        self._begun = 0  # saves
        self._wanted = 0  # the number of a save that is to come without delay
        self._revision_written = self.building.revision  # or being written
        self._written_at = time.monotonic()
        self._places_seen = self._places_version()  # as at the last save

    @property
    def summary(self) -> str:
        if self.building.is_new:
            return f'a new building, which will be kept in {self._path}'
        return f'the building in {self._path}, with {len(self.building.places)} places'

    def save_now(self) -> int:
        """Have all that is known at present saved, and return a number for `has_tried`."""
        self._wanted = self._begun + 1
        self.advance()
        return self._wanted

    def has_tried(self, number: int) -> bool:
        """Tell whether that save is over. `problem` then says whether it failed."""
        return self._begun > number or (self._begun == number and self._writing is None)

    def advance(self) -> None:
        if self._writing and self._writing.done():
            self._finish(self._writing)
        due = self._is_unsaved and time.monotonic() - self._written_at > SAVE_PERIOD
        if self._writing:
            return
        edited = self._places_version() != self._places_seen  # Saving takes the user's edits in.
        if due or edited or self._wanted > self._begun:
            self._begin()

    def close(self) -> None:
        """Save what is left, wait for that, and let go of the folder."""
        if self._writing:
            self._finish(self._writing)
        if self._is_unsaved:
            self._finish(self._begin())
        self._writer.shutdown()
        self._folder.close()

    @property
    def _is_unsaved(self) -> bool:
        return self.problem is not None or self.building.revision != self._revision_written

    def _begin(self) -> Future[Receipt]:
        self._begun += 1
        self._revision_written = self.building.revision
        self._writing = self._writer.submit(self._write, self.building.snapshot())
        return self._writing

    def _write(self, contents: Contents) -> Receipt:
        try:
            return self._folder.write(contents)
        finally:
            self._places_seen = self._places_version()

    def _places_version(self) -> int | None:
        try:
            return (self._path / PLACES).stat().st_mtime_ns
        except OSError:
            return None

    def _finish(self, writing: Future[Receipt]) -> None:
        try:
            self.building.note_saved(writing.result())
            self.problem = None
        except BuildingError as error:
            self.problem = f'the building is not being saved: {error}'
        self._writing = None
        self._written_at = time.monotonic()
