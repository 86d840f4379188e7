"""`hybrid-nav building`, and what `go` and `place` refuse before they look for a node."""
import numpy as np
import pytest
import yaml
from errands import FLAT, taught
from PIL import Image

from hybrid_nav_ros.cli.main import main
from hybrid_nav_ros.plane import ORIGIN, Pose
from hybrid_nav_ros.sim.floor_plan import load_floor_plan


@pytest.fixture
def stored(tmp_path, monkeypatch):
    monkeypatch.setenv('ROS_HOME', str(tmp_path / 'ros'))
    monkeypatch.chdir(tmp_path)

    def store(name='büro', map_frame=ORIGIN):
        building, places = taught()
        building.map_frame = map_frame
        building.rename_place('hall', r'$\frac{')
        building.save(tmp_path / 'ros' / 'hybrid_nav' / name)
        return places
    return store


@pytest.mark.parametrize('map_frame', [ORIGIN, Pose(3, -7, 0.6)])
def test_the_exported_map_has_the_walls_where_they_are(stored, tmp_path, map_frame):
    places = stored(map_frame=map_frame)
    assert main(['building', 'export', 'büro', '--out', 'a: b.yaml']) == 0
    plan, to_map = load_floor_plan(tmp_path / 'a: b.yaml'), map_frame.inverse()
    (left, bottom), _, (right, _), _ = FLAT[0]
    for wall in (complex(left, 0), complex(0.5, bottom), complex(right, -1), 3 + 0.5j):
        assert plan.distance(to_map.place(wall)) < 0.1
    assert all(plan.distance(to_map.place(pose.position)) > 0.3 for pose in places.values())

    # By map_server's rule, the three shades must read as a wall, as unknown and as free.
    keys = yaml.safe_load((tmp_path / 'a: b.yaml').read_text('utf-8'))
    wall, unknown, free = 1 - np.unique(np.array(Image.open(tmp_path / keys['image']))) / 255
    assert wall > keys['occupied_thresh'] > unknown > keys['free_thresh'] > free


def test_an_export_replaces_no_map_unasked(stored, tmp_path, capsys):
    stored()
    (tmp_path / 'map.pgm').write_text('mine')
    assert main(['building', 'export']) == 2
    assert '--force' in capsys.readouterr().err
    assert (tmp_path / 'map.pgm').read_text() == 'mine'
    assert main(['building', 'export', '--force']) == 0


def test_the_only_building_is_shown_and_a_missing_one_is_not_made(stored, tmp_path, capsys):
    stored()
    assert main(['building', 'show']) == 0
    assert len(Image.open(tmp_path / 'building.png').getcolors(2 ** 24)) > 3
    assert main(['building', 'show', 'buro']) == 2
    assert 'holds büro' in capsys.readouterr().err
    assert not (tmp_path / 'ros' / 'hybrid_nav' / 'buro').exists()


@pytest.mark.parametrize('words, cause', [
    (['go', 'a', '--pause', 'nan'], '--pause'), (['go', *'a' * 101], 'at most 100')])
def test_a_bad_round_is_refused_at_once(capsys, words, cause):
    assert main(words) == 2
    assert cause in capsys.readouterr().err
