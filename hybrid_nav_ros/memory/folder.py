"""A building's folder, held by a program that saves in it again and again."""
import os

from hybrid_nav_ros.errors import BuildingError
from hybrid_nav_ros.memory import storage
from hybrid_nav_ros.memory.building import Building
from hybrid_nav_ros.memory.contents import Contents
from hybrid_nav_ros.memory.storage import Receipt


class Folder:
    """Holds the lock from the start until `close`. The system frees it if the program dies."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = storage.folder_at(path)
        self._lock: int | None = storage.take_lock(self.path)
        self._receipt: Receipt | None = None

    def __enter__(self) -> 'Folder':
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def load(self) -> Building:
        """Return the building that is saved here, or a new one if none ever was."""
        if storage.is_empty(self.path):
            return Building()
        building = Building.load(self.path)
        self._receipt = building.receipt_for(self.path)
        return building

    def write(self, snapshot: Contents) -> Receipt:
        """Save, from any one thread. Give the receipt to `note_saved` before the next snapshot."""
        if self._lock is None:
            raise BuildingError(f'{self.path} has been closed')
        self._receipt = storage.write(self.path, snapshot, [self._receipt] if self._receipt else [])
        return self._receipt

    def close(self) -> None:
        if self._lock is not None:
            os.close(self._lock)
            self._lock = None
