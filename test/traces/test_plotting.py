"""Reading traces as people save them, and `hybrid-nav plot`."""
import csv
import io
import re

import numpy as np
import pytest
from PIL import Image, ImageColor
from trips import ROOT

from hybrid_nav_ros.cli.main import main
from hybrid_nav_ros.errors import ConfigError
from hybrid_nav_ros.tools.overlay.curves import curves_of
from hybrid_nav_ros.traces import reader
from hybrid_nav_ros.traces.reader import read_trace

STORED = ROOT / 'test/data/releases/trace_1.csv'
TEXT = STORED.read_text('utf-8')
HEADER, *LINES = TEXT.splitlines(keepends=True)


def resaved(change=lambda cell: cell, **dialect):
    text = io.StringIO()
    rows = csv.reader(io.StringIO(TEXT))
    csv.writer(text, **dialect).writerows([change(cell) for cell in row] for row in rows)
    return text.getvalue()


def with_decimal_comma(cell):
    return cell.replace('.', ',') if re.fullmatch(r'[-\d.]+', cell) else cell


@pytest.fixture
def save(tmp_path):
    def write(content, name='run.csv'):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name
    return write


def test_a_stored_trace_of_format_1_opens():
    curves = curves_of(read_trace(STORED), 'old')
    assert curves.summary() == 'old (hybrid): 1.26 m in 4.8 s, least clearance 0.130 m'
    assert curves.shapes['disc'].tolist() == [[0.65, 0.33, 0.1]]
    assert len(curves.shapes['wall']) == 4 and curves.goals.tolist() == [[1.3, 0]]
    assert curves.manoeuvres[:, :3] == pytest.approx(np.array([[0.65, 0.33, 0.4]]), abs=0.02)


@pytest.mark.parametrize('content', [
    resaved(quoting=csv.QUOTE_ALL).encode('utf-8-sig'), resaved(delimiter='\t').encode('utf-16'),
    resaved(with_decimal_comma, delimiter=';'), resaved(with_decimal_comma),
    f'Run 3, caf\xe9\n\n{TEXT},,,\n'.encode('cp1252'), ''.join([HEADER.upper(), *LINES[::-1]]),
    TEXT.rstrip(), TEXT + '\0' * 99], ids=range(8))
def test_a_trace_that_was_saved_again_reads_the_same(save, content):
    trace, original = read_trace(save(content)), read_trace(STORED)
    np.testing.assert_equal(trace.numbers, original.numbers)
    np.testing.assert_equal(trace.shapes, original.shapes)
    assert not trace.warnings


@pytest.mark.parametrize('cut', [2, 40])
def test_half_a_last_row_is_left_out_with_a_warning(save, cut):
    trace = read_trace(save(TEXT[:-cut]))
    assert len(trace.numbers['time']) == len(LINES) - 1
    assert 'incomplete' in trace.warnings[0]


@pytest.mark.parametrize('content, cause', [
    ('', 'is not a trace'), (HEADER, 'no rows'), (b'PK\3\4', 'save it as CSV'),
    (TEXT.replace('time,', 'when,', 1), 'the columns time$'),
    (TEXT.replace('yaw,', 'x,', 1), "'x' twice"),
    (TEXT.replace(',1\n', ',2\n'), "line 2: format = '2'"),
    (TEXT.replace('\n0.05,', '\n#DIV/0!,'), "line 3: time = '#DIV/0!'"),
    (TEXT.replace('\n0.05,', '\n"1,234",'), "line 3: time = '1,234'"),
    (TEXT.replace('\n0.05,', '\n'), 'line 3: the header has 35 cells'),
    (TEXT.replace('disc 0.65', 'disc'), 'line 2: obstacles'), ('x' * 200_000, 'limit')],
    ids=range(11))
def test_a_bad_trace_is_refused_with_the_cause(save, content, cause):
    with pytest.raises(ConfigError, match=f'run.csv: .*{cause}'):
        read_trace(save(content))


def test_a_file_past_the_limit_is_not_read(monkeypatch):
    monkeypatch.setattr(reader, 'MAX_BYTES', 1000)
    with pytest.raises(ConfigError, match='larger than the limit of 1,000 bytes'):
        read_trace(STORED)


def test_the_wait_for_a_first_goal_is_left_out(save):
    rows = ['0,0,0,,,1', '60,0,0,2,0,1', '61,1,0,2,0,1', '62,2,0,,,1', '99,2,0,,,1']
    file = save('\n'.join(['time,x,y,goal_x,goal_y,format', *rows]))
    assert curves_of(read_trace(file), 'robot').time.tolist() == [0, 1, 2]


def test_runs_are_drawn_over_each_other(save, tmp_path, capsys):
    pytest.importorskip('matplotlib')
    other = save(TEXT.replace('hybrid', r'$\frac$'), '_$x^$.csv')
    for name in ('a.png', 'a.pdf'):
        assert main(['plot', str(STORED), str(other), '--discs', '-o', str(tmp_path / name)]) == 0
    assert r'_$x^$ ($\frac$): 1.26 m' in capsys.readouterr().out
    assert (tmp_path / 'a.pdf').read_bytes().startswith(b'%PDF')
    with Image.open(tmp_path / 'a.png') as image:
        pixels = np.asarray(image.convert('RGB'))
    for half in np.array_split(pixels, 2, axis=1):
        for colour in ('#1f77b4', '#ff7f0e'):
            assert (half == ImageColor.getrgb(colour)).all(axis=2).sum() > 200


@pytest.mark.parametrize('words, cause', [
    (['absent.csv'], 'absent.csv: cannot be read'), ([STORED] * 11, 'the limit is 10'),
    ([STORED, '--out', 'other.csv'], '.png or .pdf')])
def test_plot_refuses_bad_input(capsys, words, cause):
    pytest.importorskip('matplotlib')
    assert main(['plot', *map(str, words)]) == 2
    assert cause in capsys.readouterr().err
