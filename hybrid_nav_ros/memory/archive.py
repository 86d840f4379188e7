"""The format of `keyframes.npz`: plain arrays, which load without running any code."""
import io
import zipfile
import zlib
from collections.abc import Mapping
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from hybrid_nav_ros.errors import BuildingError, ConfigError
from hybrid_nav_ros.localisation.features import Features
from hybrid_nav_ros.localisation.free_floor import SECTORS, FreeFloor
from hybrid_nav_ros.localisation.graph import EDGE
from hybrid_nav_ros.localisation.keyframes import MAX_KEYFRAMES, Frozen
from hybrid_nav_ros.localisation.scene import Scene
from hybrid_nav_ros.memory.contents import Contents
from hybrid_nav_ros.memory.places import MAX_PLACES, Places, PlacesFile, checked_name
from hybrid_nav_ros.plane import Floats, Points, Pose, to_points, to_rows
from hybrid_nav_ros.settings.values import LARGEST

FORMAT = 1
MAX_BYTES = 100_000_000  # unpacked: twice what the most keyframes can take
POINT_UNIT = 0.002  # m, so that 16 bits reach 65 m from a keyframe
NORMAL_UNIT = 1 / 127
STRETCH_UNIT = 0.3  # m²: with the largest range bias, half of that is 3 mm
DEPTH_UNIT = 0.05  # m, so that 8 bits reach 12.75 m
# Each array's type, and its shape after the first axis.
LAYOUT: dict[str, tuple[Any, tuple[int, ...]]] = {
    'poses': (np.float64, (3,)),  # x, y, yaw of each keyframe, in the room frame
    'counts': (np.int32, (2,)),  # of its features and of its fans, which follow in that order
    'points': (np.int16, (2,)), 'normals': (np.int8, (2,)), 'stretches': (np.int8, (2,)),
    'fans': (np.float32, (4,)),  # the origin, and the facing as a unit vector
    'depths': (np.uint8, (SECTORS,)),
    'edge_ends': (np.int32, (3,)),  # the two keyframes, and the number of the closure or 0
    'edge_steps': (np.float64, (3,)), 'edge_spreads': (np.float64, (2, 3, 3)),
    'reviewed': (np.int32, ()), 'bias': (np.float64, ()),  # one value each
    'dock': (np.float64, (3,)),  # no row or one
    'map_frame': (np.float64, (3,)), 'cliffs': (np.float64, (2,)),
    'stamps': (np.str_, ()),  # of this save, and of the places file that it found
    'place_names': (np.str_, ()), 'place_poses': (np.float64, (3,)),
    'former_names': (np.str_, ()), 'former_poses': (np.float64, (3,))}
UNREADABLE = (ValueError, KeyError, EOFError, OSError, MemoryError, RuntimeError, SyntaxError,
              TypeError, zipfile.BadZipFile, zlib.error, np.linalg.LinAlgError)


class DamagedError(BuildingError):
    """The file is not as any release wrote it."""


class Archive(NamedTuple):
    """The archive is replaced before the places file, so it notes what that held until then."""

    contents: Contents
    stamp: str
    former: PlacesFile


def to_bytes(archive: Archive) -> bytes:
    contents, keyframes = archive.contents, archive.contents.keyframes
    edges, former = keyframes.edges, archive.former.places
    arrays = {
        **_scene_arrays(keyframes.scenes), 'poses': keyframes.poses,
        'edge_ends': np.column_stack([edges['first'], edges['second'], edges['closure']]),
        'edge_steps': edges['step'], 'edge_spreads': edges['spread'],
        'reviewed': [keyframes.reviewed], 'bias': [keyframes.bias],
        'dock': [contents.dock] if contents.dock else [], 'map_frame': [contents.map_frame],
        'cliffs': to_rows(contents.cliffs), 'stamps': [archive.stamp, archive.former.stamp],
        'place_names': list(contents.places), 'place_poses': list(contents.places.values()),
        'former_names': list(former), 'former_poses': list(former.values())}
    typed: dict[str, Any] = {name: np.array(arrays[name], kind).reshape(-1, *shape)
                             for name, (kind, shape) in LAYOUT.items()}
    packed = io.BytesIO()
    np.savez_compressed(packed, format=np.array(FORMAT), **typed)
    return packed.getvalue()


def read(file: BinaryIO) -> Archive:
    """Raise DamagedError, or BuildingError if a later release wrote the file."""
    try:
        arrays = _arrays(file)
        _require(len(arrays['dock']) <= 1, 'it has several docks')
        stamp, former_stamp = arrays['stamps'].tolist()
        map_frame, = arrays['map_frame'].tolist()
        dock = Pose(*arrays['dock'][0].tolist()) if len(arrays['dock']) else None
        contents = Contents(_keyframes(arrays), _places(arrays, 'place'), dock,
                            to_points(arrays['cliffs']), Pose(*map_frame))
        return Archive(contents, stamp, PlacesFile(_places(arrays, 'former'), former_stamp))
    except BuildingError:
        raise
    except (*UNREADABLE, ConfigError) as error:
        raise DamagedError(f'is damaged ({" ".join(str(error).split())[:80]})') from None


def _require(condition: Any, fault: str) -> None:
    if not condition:
        raise ValueError(fault)


def _arrays(file: BinaryIO) -> dict[str, np.ndarray]:
    with zipfile.ZipFile(file) as packed:
        size = sum(member.file_size for member in packed.infolist())
        _require(size <= MAX_BYTES, f'it unpacks to more than the limit of {MAX_BYTES:,} bytes')

        def member(name: str) -> np.ndarray:
            # Reading all of it first checks its CRC.
            return np.lib.format.read_array(io.BytesIO(packed.read(f'{name}.npy')),
                                            allow_pickle=False)

        version = int(member('format'))
        if version > FORMAT:
            raise BuildingError(f'has format {version}, and this release reads only {FORMAT}: '
                                'upgrade hybrid_nav_ros')
        arrays = {name: member(name) for name in LAYOUT}
    for name, (kind, shape) in LAYOUT.items():
        array = arrays[name]
        _require(array.dtype.type is kind and array.ndim and array.shape[1:] == shape,
                 f'{name} has the wrong type or shape')
        _require(array.dtype.kind != 'f' or (np.abs(array) <= LARGEST).all(),
                 f'{name} is not finite')
    return arrays


def _places(arrays: Mapping[str, np.ndarray], prefix: str) -> Places:
    names, poses = arrays[f'{prefix}_names'], arrays[f'{prefix}_poses']
    _require(len(names) == len(poses) <= 2 * MAX_PLACES, 'its places do not add up')
    return {checked_name(name): Pose(*pose) for name, pose in zip(names.tolist(), poses.tolist())}


def _keyframes(arrays: Mapping[str, np.ndarray]) -> Frozen:
    poses, ends = arrays['poses'], arrays['edge_ends']
    # The newest keyframes are not yet held to the limit.
    _require(len(poses) <= 2 * MAX_KEYFRAMES, f'it has over {MAX_KEYFRAMES:,} keyframes')
    _require(((ends[:, :2] >= 0) & (ends[:, :2] < len(poses))).all(), 'an edge leads nowhere')
    _require(len(ends) == len(arrays['edge_steps']) == len(arrays['edge_spreads']),
             'its edges do not add up')
    edges = np.zeros(len(ends), EDGE)
    edges['first'], edges['second'], edges['closure'] = ends.T
    edges['step'] = arrays['edge_steps']
    edges['spread'] = arrays['edge_spreads']
    np.linalg.cholesky(edges['spread'])  # This raises unless they are covariances.
    (reviewed,), (bias,) = arrays['reviewed'].tolist(), arrays['bias'].tolist()
    _require(0 <= reviewed <= len(poses) == len(arrays['counts']), 'its keyframes do not add up')
    _require(abs(bias) < 0.1, 'its range bias is impossible')
    return Frozen(poses, edges, _scenes(arrays), reviewed, bias)


def _scene_arrays(scenes: tuple[Scene, ...]) -> dict[str, Any]:
    def column(parts: list[np.ndarray]) -> Floats:
        return to_rows(np.concatenate([np.empty(0, complex), *parts]))

    def counted(rows: Floats, unit: float, most: int) -> Floats:
        return np.clip(np.rint(rows / unit), -most, most)

    features, floors = [each.features for each in scenes], [each.floor for each in scenes]
    depths = np.concatenate([np.empty((0, SECTORS)), *(each.depths for each in floors)])
    return {
        'counts': [(len(each.features.points), len(each.floor.origins)) for each in scenes],
        'points': counted(column([each.points for each in features]), POINT_UNIT, 32767),
        'normals': counted(column([each.normals for each in features]), NORMAL_UNIT, 127),
        'stretches': counted(column([each.stretches for each in features]), STRETCH_UNIT, 127),
        'fans': np.hstack([column([each.origins for each in floors]),
                           column([each.facings for each in floors])]),
        'depths': counted(depths, DEPTH_UNIT, 255)}


def _scenes(arrays: Mapping[str, np.ndarray]) -> tuple[Scene, ...]:
    def column(name: str, unit: float) -> Points:
        return to_points(arrays[name] * unit).astype(np.complex64)

    counts, fans = arrays['counts'], arrays['fans']
    feature_count, fan_count = counts.sum(axis=0).tolist()
    _require((counts >= 0).all() and fan_count == len(fans) == len(arrays['depths'])
             and all(len(arrays[name]) == feature_count
                     for name in ('points', 'normals', 'stretches')), 'its scenes do not add up')
    _require((np.abs(np.abs(to_points(fans[:, 2:])) - 1) < 0.01).all()
             and (np.abs(fans) < 100).all(), 'a fan is misplaced')
    features = Features(column('points', POINT_UNIT), column('normals', NORMAL_UNIT),
                        column('stretches', STRETCH_UNIT), np.zeros(feature_count, np.float32),
                        np.ones(feature_count, np.float32))
    floor = FreeFloor(to_points(fans), to_points(fans[:, 2:]),
                      arrays['depths'] * np.float32(DEPTH_UNIT))
    ends = counts.cumsum(axis=0)
    return tuple(Scene(features.select(slice(start[0], end[0])),
                       floor.select(slice(start[1], end[1])))
                 for start, end in zip((ends - counts).tolist(), ends.tolist()))
