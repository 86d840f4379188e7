"""A building as the robot remembers it."""
import os
from pathlib import Path

import numpy as np

from hybrid_nav_ros.errors import PlaceError
from hybrid_nav_ros.localisation.keyframes import Anchor, Keyframes
from hybrid_nav_ros.memory import storage
from hybrid_nav_ros.memory.contents import Contents
from hybrid_nav_ros.memory.marks import Marks
from hybrid_nav_ros.memory.places import MAX_PLACES, checked_name, known_name
from hybrid_nav_ros.memory.storage import Receipt
from hybrid_nav_ros.plane import ORIGIN, Points, Pose
from hybrid_nav_ros.settings import values


class Building:
    """Keyframes, and the places, the dock and the cliffs that are anchored to them.

    One Navigator at a time keeps it up to date. Every pose is in the room frame, which is the
    building's own and the same every day.
    """

    def __init__(self) -> None:
        self.warnings: tuple[str, ...] = ()  # about its folder, from the last load or save
        self.keyframes = Keyframes()
        self.cliff_marks = Marks()
        self._places: dict[str, Anchor] = {}
        self._docks: list[Anchor] = []  # the newest last; it may not be placed in the room yet
        self._map_frame = ORIGIN
        self._changes = 0
        self._receipts: dict[Path, Receipt] = {}

    @classmethod
    def of(cls, contents: Contents) -> 'Building':
        """Return a building that holds what a `snapshot` does."""
        building = cls()
        keyframes = building.keyframes = Keyframes(contents.keyframes)
        building._places = {name: keyframes.anchor_near(pose)
                            for name, pose in contents.places.items()}
        if contents.dock:
            building._docks = [keyframes.anchor_near(contents.dock)]
        nodes = np.array([keyframes.nearest(point) for point in contents.cliffs.tolist()])
        for node in np.unique(nodes).tolist():
            building.cliff_marks.add(keyframes.anchor(node, ORIGIN), contents.cliffs[nodes == node])
        building._map_frame = contents.map_frame
        return building

    # Files

    @classmethod
    def load(cls, folder: str | os.PathLike[str]) -> 'Building':
        """Read a folder, even one that another program is saving in, or raise BuildingError."""
        contents, receipt = storage.read(storage.folder_at(folder))
        building = cls.of(contents)
        building.note_saved(receipt)
        return building

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write to a folder, which is made if need be. After BuildingError it is as it was."""
        path = storage.folder_at(folder)
        lock = storage.take_lock(path)
        try:
            self.note_saved(storage.write(path, self.snapshot(), self._receipts.values()))
        finally:
            os.close(lock)

    def snapshot(self) -> Contents:
        """Return what is to be kept. That leaves out all that the robot saw while it was lost."""
        known = self.keyframes.in_room()
        places = {name: anchor.in_graph for name, anchor in self._places.items()
                  if anchor.is_among(known)}
        dock = self.dock_anchor.in_graph if self.dock_anchor else None
        return Contents(self.keyframes.frozen(), places, dock, self.cliffs, self._map_frame)

    def receipt_for(self, folder: Path) -> Receipt | None:
        return self._receipts.get(folder)

    def note_saved(self, receipt: Receipt) -> None:
        """Take in the edits that a save found in the places file."""
        self._receipts[receipt.folder] = receipt
        self.warnings = receipt.warnings
        for name in receipt.given.keys() - receipt.saved.keys():
            self._places.pop(name, None)
            self._changes += 1
        for name, pose in receipt.saved.items():
            if receipt.given.get(name) != pose:
                self._places[name] = self.keyframes.anchor_near(pose)
                self._changes += 1

    # What it holds

    @property
    def revision(self) -> int:
        """Grows whenever there is something new to save or to draw."""
        return self._changes + self.keyframes.revision + self.cliff_marks.version

    @property
    def is_new(self) -> bool:
        """Whether it had no keyframes when this run began."""
        return self.keyframes.inherited == 0

    @property
    def places(self) -> dict[str, Pose]:
        """A copy, by name."""
        return {name: anchor.pose for name, anchor in self._places.items()}

    @property
    def dock(self) -> Pose | None:
        """The pose of the docked robot."""
        anchor = self.dock_anchor
        return anchor.pose if anchor else None

    @property
    def dock_anchor(self) -> Anchor | None:
        return next((each for each in self._docks[::-1]
                     if each.is_among(self.keyframes.in_room())), None)

    @property
    def cliffs(self) -> Points:
        known = self.keyframes.in_room()
        return self.cliff_marks.points(lambda anchor: anchor.is_among(known))

    @property
    def map_frame(self) -> Pose:
        """Where the frame lies that Nav2's scripts call `map`."""
        return self._map_frame

    @map_frame.setter
    def map_frame(self, pose: Pose) -> None:
        self._map_frame = Pose(*values.numbers('map_frame', pose, 3))
        self._changes += 1

    def set_dock(self, docked: Anchor | None) -> None:
        """Take the robot's `landmark` on its dock. The old dock stands until that is placed."""
        self._docks = list(filter(None, (self.dock_anchor, docked))) if docked else []
        self._changes += 1

    def set_place(self, name: str, anchor: Anchor) -> None:
        """Add a place, or move the one of that name."""
        name = checked_name(name)
        if name not in self._places and len(self._places) >= MAX_PLACES:
            raise PlaceError(f'a building holds at most {MAX_PLACES:,} places: remove one first')
        self._places[name] = anchor
        self._changes += 1

    def anchor_of(self, name: str) -> Anchor:
        return self._places[known_name(name, self._places)]

    def rename_place(self, old: str, new: str) -> None:
        old, new = known_name(old, self._places), checked_name(new)
        if new != old and new in self._places:
            raise PlaceError(f'there is already a place {new!r}: remove that first')
        self._places[new] = self._places.pop(old)
        self._changes += 1

    def remove_place(self, name: str) -> None:
        del self._places[known_name(name, self._places)]
        self._changes += 1

    def begin_run(self) -> None:
        """Be as if saved and loaded, for a Navigator that does not yet know where it is."""
        known = self.keyframes.in_room()
        self._places = {name: anchor for name, anchor in self._places.items()
                        if anchor.is_among(known)}
        self._docks = [each for each in self._docks if each.is_among(known)][-1:]
        self.cliff_marks.begin_run(lambda anchor: anchor.is_among(known))
        self.keyframes.begin_run()
