"""Saving the building beside the ticks."""
import errno
import os
import threading
import time

import pytest
from errands import taught

from hybrid_nav_ros.navigator import Building
from hybrid_nav_ros.node.errands import keeper as module
from hybrid_nav_ros.node.errands.keeper import Keeper


@pytest.fixture
def keeper(tmp_path):
    taught()[0].save(tmp_path)
    keeper = Keeper(tmp_path)
    yield keeper
    keeper.close()


def wait_for(keeper, number):
    while not keeper.has_tried(number):
        time.sleep(0.005)
        keeper.advance()


def test_a_slow_disk_holds_nothing_up_and_a_later_change_gets_its_own_save(keeper, tmp_path,
                                                                          monkeypatch):
    disk, fsync = threading.Event(), os.fsync
    monkeypatch.setattr(os, 'fsync', lambda file: (disk.wait(20), fsync(file)))
    keeper.building.remove_place('hall')
    first = keeper.save_now()
    keeper.building.remove_place('door')
    second = keeper.save_now()
    assert not keeper.has_tried(first)
    disk.set()
    wait_for(keeper, second)
    assert list(Building.load(tmp_path).places) == ['küche']


def test_a_full_disk_is_reported_and_tried_again(keeper, tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    keeper.building.remove_place('hall')
    with monkeypatch.context() as patch:
        patch.setattr(os, 'fsync', full)
        wait_for(keeper, number := keeper.save_now())
    assert 'No space left' in keeper.problem
    assert 'hall' in Building.load(tmp_path).places
    monkeypatch.setattr(module, 'SAVE_PERIOD', 0)
    wait_for(keeper, number + 1)
    assert keeper.problem is None
    assert 'hall' not in Building.load(tmp_path).places


def test_an_edit_of_the_places_is_taken_in_while_the_robot_stands(keeper, tmp_path):
    file = tmp_path / 'places.yaml'
    file.write_text(file.read_text('utf-8').replace('hall', 'lobby'), 'utf-8')
    os.utime(file, (0, 0))  # The file system's clock may not have ticked since the save.
    keeper.advance()
    assert not keeper.has_tried(1)
    wait_for(keeper, 1)
    assert sorted(keeper.building.places) == ['door', 'küche', 'lobby']
