"""A building's folder is the user's data: whatever happens, what was saved opens whole."""
import errno
import io
import os
import random
import shutil
import subprocess
import sys
import time
import zipfile

import numpy as np
import pytest
from errands import FLAT_PLACES, Day, taught
from trips import ROOT

from hybrid_nav_ros.errors import BuildingError, PlaceError
from hybrid_nav_ros.memory import places as places_file
from hybrid_nav_ros.memory.folder import Folder
from hybrid_nav_ros.navigator import Building, Navigator, Pose

STORED = ROOT / 'test/data/releases/building_1'
NAMES = ['会议室', 'no', '007', 'a: b #c', '"q" \\ \'', '../x', '$(x) {y}', '- [z]', 'می‌خانه', '🍵',
         '// c /* d */', '=1+1']
SAVER = """
import os
import sys
from hybrid_nav_ros.memory.folder import Folder
from hybrid_nav_ros.navigator import Pose
print('ready', flush=True)
for _ in sys.stdin:
    if child := os.fork():
        os.write(1, f'{child}\\n'.encode())
        os.waitpid(child, 0)
        print('dead', flush=True)
        continue
    folder = Folder(sys.argv[1])
    building = folder.load()
    while True:
        count = len(building.places)
        building.set_place(f'p{count}', building.keyframes.anchor_near(Pose(count / 100, 0, 0)))
        building.map_frame = Pose(count + 1, 0, 0)
        building.note_saved(folder.write(building.snapshot()))
        os.write(1, f'saved {count + 1}\\n'.encode())
"""


@pytest.fixture
def folder(tmp_path):
    taught()[0].save(tmp_path / 'office')
    return tmp_path / 'office'


def add(building, name, x=1.0):
    building.set_place(name, building.keyframes.anchor_near(Pose(x, 0, 0)))
    return building


def files_of(folder):
    return {each.name: each.read_bytes() for each in folder.iterdir()}


def edit(folder, old, new):
    text = (folder / 'places.yaml').read_text('utf-8')
    assert old in text
    (folder / 'places.yaml').write_text(text.replace(old, new), 'utf-8')


def repack(folder, **arrays):
    path = folder / 'keyframes.npz'
    with np.load(path) as old:
        arrays = {**old, **{name: change(old[name]) for name, change in arrays.items()}}
    np.savez(path, **arrays)


def test_a_save_loses_next_to_nothing_and_a_second_one_nothing(folder):
    original, loaded = taught()[0].snapshot(), Building.load(folder)
    first = loaded.snapshot()
    assert np.array_equal(first.keyframes.edges, original.keyframes.edges)
    for name, pose in original.places.items():
        assert first.places[name] == pytest.approx(pose, abs=0.001)
    for scene, old in zip(first.keyframes.scenes, original.keyframes.scenes):
        assert scene.features.points == pytest.approx(old.features.points, abs=0.002)
        assert scene.floor.depths == pytest.approx(old.floor.depths, abs=0.03)
    loaded.save(folder)
    assert np.array_equal(Building.load(folder).snapshot().walls(), first.walls())


def test_the_building_of_the_first_release_still_opens_and_serves():
    building = Building.load(STORED)
    assert building.dock == pytest.approx((0, 0, 0), abs=0.05) and len(building.cliffs)
    assert Day(building, start=(0.5, 0.8, 2)).miss_of('küche', FLAT_PLACES) < 0.15


def test_names_in_any_script_stay_text(tmp_path):
    building = Building()
    for name in NAMES:
        add(building, name)
    building.save(tmp_path)
    assert sorted(Building.load(tmp_path).places) == sorted(NAMES)
    assert sorted(os.listdir(tmp_path)) == ['keyframes.npz', 'lock', 'places.yaml']


@pytest.mark.parametrize('name', ['', ' ', 'a\nb', 'a\x1b[2J', 'x' * 65, 7, None, '\ud800'])
def test_what_is_no_name_is_refused(name):
    with pytest.raises(PlaceError, match='the name of a place'):
        add(Building(), name)


def test_places_are_renamed_and_removed_and_an_unknown_one_gets_a_hint(monkeypatch):
    building, _ = taught()
    with pytest.raises(PlaceError, match="nearest known name is 'küche'"):
        Navigator(building=building).go_to('Kuche')
    with pytest.raises(PlaceError, match='already'):
        building.rename_place('hall', 'door')
    revision = building.revision
    building.rename_place('ku\u0308che', 'kitchen')
    building.remove_place('hall')
    assert (sorted(building.places), building.revision > revision) == (['door', 'kitchen'], True)
    monkeypatch.setattr('hybrid_nav_ros.memory.building.MAX_PLACES', 2)
    add(building, 'door')
    with pytest.raises(PlaceError, match='at most 2'):
        add(building, 'third')


def test_edits_count_also_while_a_program_has_the_folder(folder):
    with Folder(folder) as held:
        building = add(held.load(), 'mine')
        edit(folder, '"hall"', 'lobby')
        edit(folder, 'places:\n', 'places:\n  sofa: [1, 1.5]\n')
        for _ in range(2):
            building.note_saved(held.write(building.snapshot()))
            for each in (building, Building.load(folder)):
                assert sorted(each.places) == ['door', 'küche', 'lobby', 'mine', 'sofa']
                assert each.places['sofa'] == pytest.approx((1, 1.5, 0))


@pytest.mark.parametrize('old, new, cause', [
    ('format: 1', 'format: 2', 'upgrade'), ('"hall": [', '"hall": [.nan, 1] #', 'line 7.*hall'),
    ('"hall": [', '"hall": [1, 2, 90] #', 'radians'), ('"hall"', '12', 'quotes'),
    ('"hall"', '"door"', 'door'), ('  "hall"', '\t"hall"', 'tab'), ('  "küche"', 'k', 'indented'),
    ('"hall": [', '"hall": !!python/object/apply:os.getcwd [', 'python')])
def test_a_bad_edit_is_named_and_loses_nothing(folder, old, new, cause):
    building, good = Building.load(folder), (folder / 'places.yaml').read_bytes()
    edit(folder, old, new)
    bad = (folder / 'places.yaml').read_bytes()
    with pytest.raises(BuildingError, match=f'places.yaml.*{cause}'):
        Building.load(folder)
    for name in ('one', 'two'):
        add(building, name).save(folder)
        assert 'places.yaml' in building.warnings[0]
    assert (folder / 'places.yaml').read_bytes() == bad
    (folder / 'places.yaml').write_bytes(good.replace(b'"door"', b'gate'))
    assert sorted(Building.load(folder).places) == ['gate', 'hall', 'küche', 'one', 'two']


def test_a_deleted_places_file_comes_back(folder):
    (folder / 'places.yaml').unlink()
    assert sorted(Building.load(folder).places) == sorted(FLAT_PLACES)


def test_too_many_places_are_refused():
    text = 'places:\n' + ''.join(f'  p{each}: [0, 0]\n' for each in range(1001))
    with pytest.raises(ValueError, match='limit is 1,000'):
        places_file.from_text(text)


def test_whatever_is_done_to_the_archive_it_is_whole_or_refused(folder):
    path, generator = folder / 'keyframes.npz', random.Random(0)
    good, walls = path.read_bytes(), Building.load(folder).snapshot().walls()
    for trial in range(60):
        at = generator.randrange(len(good))
        path.write_bytes(good[:at] if trial % 3 == 0
                         else good[:at] + bytes([good[at] ^ 1 << trial % 8]) + good[at + 1:])
        try:
            assert np.array_equal(Building.load(folder).snapshot().walls(), walls)
        except BuildingError as error:
            assert 'keyframes.npz is damaged' in str(error)


@pytest.mark.parametrize('change', [
    {'poses': lambda old: old * np.nan}, {'edge_ends': lambda old: old + 99},
    {'edge_spreads': lambda old: -old}, {'counts': lambda old: old + 1},
    {'points': lambda old: old[:, :1]}, {'stamps': lambda old: old.astype(object)}], ids=''.join)
def test_an_archive_that_makes_no_sense_is_refused(folder, change):
    repack(folder, **change)
    with pytest.raises(BuildingError, match='damaged'):
        Building.load(folder)


def test_an_archive_that_would_fill_the_memory_is_refused(folder, monkeypatch):
    monkeypatch.setattr('hybrid_nav_ros.memory.archive.MAX_BYTES', 1_000_000)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, 'w', zipfile.ZIP_DEFLATED) as file:
        file.writestr('format.npy', bytes(2_000_000))
    (folder / 'keyframes.npz').write_bytes(packed.getvalue())
    with pytest.raises(BuildingError, match='limit'):
        Building.load(folder)


def test_a_damaged_archive_gives_way_to_the_one_before_and_is_kept(folder):
    add(Building.load(folder), 'late').save(folder)
    (folder / 'keyframes.npz').write_bytes(b'rubbish')
    building = Building.load(folder)
    assert 'late' in building.places and 'the save before it' in building.warnings[0]
    building.save(folder)
    assert (folder / 'keyframes.damaged.npz').read_bytes() == b'rubbish'
    assert Building.load(folder).warnings == ()


def test_a_newer_format_is_neither_read_nor_overwritten(folder):
    building = Building.load(folder)
    building.save(folder)
    repack(folder, format=lambda old: old + 1)
    before = files_of(folder)
    for call in (Building.load, building.save):
        with pytest.raises(BuildingError, match='format 2.*upgrade'):
            call(folder)
    assert files_of(folder) == before


def test_two_writers_cannot_undo_each_other(folder):
    first, second = Building.load(folder), Building.load(folder)
    with Folder(folder):
        for call in (Folder, first.save):
            with pytest.raises(BuildingError, match='in use'):
                call(folder)
    add(first, 'first').save(folder)
    for building in (second, Building()):
        with pytest.raises(BuildingError, match='left as it is'):
            building.save(folder)
    assert 'first' in Building.load(folder).places


@pytest.mark.parametrize('room_for', [0, 1])
def test_a_full_disk_loses_nothing(folder, monkeypatch, room_for):
    building, fsync, files = add(Building.load(folder), 'new'), os.fsync, []

    def full(descriptor):
        if not os.path.isdir(f'/dev/fd/{descriptor}'):
            files.append(descriptor)
            if len(files) > room_for:
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        fsync(descriptor)

    before = files_of(folder)
    with monkeypatch.context() as patch:
        patch.setattr(os, 'fsync', full)
        if room_for:
            building.save(folder)
            assert 'No space' in building.warnings[0] and 'new' in Building.load(folder).places
        else:
            with pytest.raises(BuildingError, match='No space'):
                building.save(folder)
            assert files_of(folder) == before
    building.save(folder)
    assert '"new"' in (folder / 'places.yaml').read_text('utf-8')


def test_what_is_no_building_is_named(tmp_path):
    (tmp_path / 'file').touch()
    with pytest.raises(BuildingError, match='holds no building'):
        Building.load(tmp_path / 'absent')
    for call in (Building.load, Building().save):
        with pytest.raises(BuildingError, match='file'):
            call(tmp_path / 'file')


def test_a_copy_of_a_folder_is_as_good(folder, tmp_path):
    building = Building.load(folder)
    shutil.copytree(folder, tmp_path / 'copy')
    add(building, 'new').save(tmp_path / 'copy')
    assert 'new' in Building.load(tmp_path / 'copy').places


def test_a_program_that_is_killed_while_it_saves_leaves_the_building_whole(folder):
    """Each save adds a place and counts them in `map_frame`, so the two files must agree."""
    generator, keyframes = random.Random(1), len(Building.load(folder).keyframes)
    with subprocess.Popen([sys.executable, '-c', SAVER, str(folder)], cwd=ROOT, text=True,
                          stdin=subprocess.PIPE, stdout=subprocess.PIPE) as saver:
        assert saver.stdout.readline() == 'ready\n'
        for _ in range(40):
            print(file=saver.stdin, flush=True)
            lines = [saver.stdout.readline().split() for _ in range(2)]  # Its id, and one save.
            child, = (int(line[0]) for line in lines if len(line) == 1)
            time.sleep(generator.uniform(0, 0.03))
            os.kill(child, 9)
            while lines[-1] != ['dead']:
                lines.append(saver.stdout.readline().split())
            confirmed = max(int(line[1]) for line in lines if len(line) == 2)
            building = Building.load(folder)
            assert confirmed <= len(building.places) == building.map_frame.x
            assert (len(building.keyframes), building.warnings) == (keyframes, ())
        saver.stdin.close()
