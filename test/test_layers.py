"""Imports point one way, and the core needs neither ROS nor matplotlib."""
import re
import subprocess
import sys

import pytest
from trips import ROOT

# A folder may import only those on earlier lines, so no two import each other.
LAYERS = ['errors', 'plane sliced', 'law', 'settings', 'perception known_map',
          'localisation planning', 'memory', 'senses', 'driving', 'navigator', 'traces', 'sim node',
          'paper', 'tools', 'cli']
RANK = {name: rank for rank, line in enumerate(LAYERS) for name in line.split()}
BLOCKED = 'import sys; sys.modules.update(rclpy=None, matplotlib=None, rosbags=None)\n'


def test_imports_point_one_way():
    package = ROOT / 'hybrid_nav_ros'
    for file in set(package.rglob('*.py')) - {package / '__init__.py'}:
        own = file.relative_to(package).parts[0].removesuffix('.py')
        source = file.read_text('utf-8')
        for other in re.findall(r'from hybrid_nav_ros(?:\.| import )(\w+)', source):
            assert other == own or RANK[other] < RANK[own], f'{file} imports {other}'
        assert own in ('node', 'tools') or not re.search(r'(from|import) rclpy', source), file


def test_the_law_needs_only_numpy():
    program = ('import sys; sys.modules.update(scipy=None, yaml=None)\n'
               'import hybrid_nav_ros.law.flow, hybrid_nav_ros.law.registry')
    assert subprocess.run([sys.executable, '-c', program], cwd=ROOT).returncode == 0


@pytest.mark.parametrize('words, status, text', [
    (['simulate', 'paper_arena'], 0, 'reached'), (['demo'], 2, "'ros' extra"),
    (['doctor'], 2, "'ros' extra"), (['simulate', 'paper_arena', '--plot'], 2, "'plot' extra")])
def test_without_extras(words, status, text):
    program = f'{BLOCKED}from hybrid_nav_ros.cli.main import main; sys.exit(main({words}))'
    done = subprocess.run([sys.executable, '-c', program], capture_output=True, text=True, cwd=ROOT)
    assert done.returncode == status
    assert text in done.stdout + done.stderr
