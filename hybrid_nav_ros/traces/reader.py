"""Reads a trace, as it was written or as a spreadsheet has saved it again."""
import csv
import io
import json
import math
import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import TextIO

import numpy as np

from hybrid_nav_ros.errors import ConfigError
from hybrid_nav_ros.plane import Floats
from hybrid_nav_ros.settings import values
from hybrid_nav_ros.settings.documents import naming
from hybrid_nav_ros.traces.columns import FORMAT, MODES, SHAPE_SEPARATOR, SHAPE_SIZES

MAX_BYTES = 250_000_000  # about fifteen hours of driving, which take under 1 GB to draw
MAX_LINE = 100_000  # characters: three times the longest that is written
MAX_TITLE_LINES = 20  # above the header, where someone has added a title
DELIMITERS = ',;\t|'
REQUIRED = ('time', 'x', 'y', 'format')
EXPECTED = ('v', 'omega', 'mode', 'clearance', 'obstacles')  # Without one, a figure has a gap.
NUMBERS = ('time', 'x', 'y', 'v', 'omega', 'clearance', 'true_x', 'true_y', 'true_clearance',
           'goal_x', 'goal_y', 'disc_x', 'disc_y', 'disc_radius', 'virtual_x', 'virtual_y',
           'dilation')
BLANKS = ('', 'nan', 'na', 'n/a', '#n/a', 'null')  # as pandas, R and spreadsheets write no value
THOUSANDS = re.compile(r'[1-9]\d{0,2},\d{3}$')
LARGEST = 1e101  # of a number: above any that is written, and safe to do sums with


@dataclass(frozen=True, eq=False)
class Trace:
    """The columns that a figure needs, in the order of time. An empty cell is NaN."""

    numbers: dict[str, Floats]  # by column; `mode` holds indices into MODES
    shapes: dict[str, Floats]  # by kind, with a row of numbers for each obstacle
    controllers: tuple[str, ...]  # the laws that steered
    warnings: tuple[str, ...]


def read_trace(file: Path) -> Trace:
    """Read a trace, or raise ConfigError naming the file, the line and the cause."""
    with naming(file):
        try:
            if file.stat().st_size > MAX_BYTES:
                raise ConfigError(f'is larger than the limit of {MAX_BYTES:,} bytes')
            with file.open('rb') as raw:
                start = raw.peek(4)[:4]
                if start.startswith(b'PK\3\4'):
                    raise ConfigError('is a workbook or an archive: save it as CSV')
                # A wrong guess at the encoding can spoil only a name, and never a number.
                return _parse(io.TextIOWrapper(raw, json.detect_encoding(start), 'replace'))
        except OSError as error:
            raise ConfigError(f'cannot be read: {error.strerror}') from None


class _Lines(Iterator[str]):
    """The lines of a text, counted and kept within the limits."""

    def __init__(self, text: TextIO) -> None:
        self.number = 0
        self.ended = True  # whether the last one had its line break
        self._text = text
        self._characters = 0

    def __next__(self) -> str:
        line = self._text.readline(MAX_LINE + 1)
        if not line:
            raise StopIteration
        self.number += 1
        self.ended = line.endswith('\n')
        self._characters += len(line)
        if len(line) > MAX_LINE or self._characters > MAX_BYTES:
            raise ConfigError(f'line {self.number} is past the limit of {MAX_LINE:,} characters '
                              f'in a line, or of {MAX_BYTES:,} in all')
        return line.replace('\0', '').replace('\x1a', '')  # A power cut or DOS leaves these.


class _Table:
    """Collects rows, given the header."""

    def __init__(self, header: list[str]) -> None:
        self.columns = {name: array('d') for name in (*NUMBERS, 'mode')}
        self.shapes = {kind: array('d') for kind in SHAPE_SIZES}
        self.controllers: dict[str, None] = {}
        self._header = header
        self._decimal_commas = False  # whether a number has had one so far

    def add(self, cells: list[str]) -> None:
        width = len(self._header)
        if len(cells) < width or any(cells[width:]):
            raise ConfigError(f'the header has {width} cells, but this row has {len(cells)}')
        row = dict(zip(self._header, cells))
        if self._number('format', row['format']) != FORMAT:
            raise values.refusal('format', row['format'], f'{FORMAT}, the one this release reads')
        for name in NUMBERS:
            self.columns[name].append(self._number(name, row.get(name, '')))
        if math.isnan(self.columns['time'][-1]):
            raise values.refusal('time', row['time'], 'a number')
        mode = row.get('mode', '').lower() or 'none'
        if mode not in MODES:
            raise values.refusal('mode', mode, f'one of {", ".join(MODES)}')
        self.columns['mode'].append(MODES.index(mode))
        if row.get('controller'):
            self.controllers[row['controller']] = None
        if row.get('obstacles', '').lower() not in BLANKS:
            for shape in row['obstacles'].split(SHAPE_SEPARATOR):
                self._add_shape(shape)

    def _add_shape(self, shape: str) -> None:
        kind, *words = shape.lower().split() or ['']
        if len(words) != SHAPE_SIZES.get(kind):
            raise values.refusal('obstacles', shape, 'a shape such as "disc 1 2 0.5"')
        self.shapes[kind].extend(self._number('obstacles', word) for word in words)

    def _number(self, name: str, cell: str) -> float:
        if cell.lower() in BLANKS:
            return math.nan
        text = cell.replace('\N{MINUS SIGN}', '-')
        # A time of "1,234" may be over a thousand, so it needs an earlier decimal comma.
        if ',' in text and (self._decimal_commas or name != 'time' or not THOUSANDS.match(text)):
            self._decimal_commas = True
            text = text.replace(',', '.')
        try:
            number = float(text)
        except ValueError:
            number = math.nan
        if not abs(number) <= LARGEST:
            raise values.refusal(name, cell, 'a plain number, such as 1234.5')
        return number


def _parse(text: TextIO) -> Trace:
    lines = _Lines(text)
    header, delimiter = _find_header(lines)
    table = _Table(header)
    warnings = [f'it has no column {name!r}' for name in EXPECTED if name not in header]
    try:
        for cells in csv.reader(lines, delimiter=delimiter, skipinitialspace=True):
            cells = [cell.strip() for cell in cells]
            if not any(cells) or (cells[0].startswith('#') and not any(cells[1:])):
                continue
            if not lines.ended and (len(cells) < len(header) or not cells[header.index('format')]):
                warnings.append(f'line {lines.number}, the last, is incomplete and was left out')
                break
            with naming(f'line {lines.number}'):
                table.add(cells)
    except csv.Error as error:
        raise ConfigError(f'line {lines.number} is not CSV: {error}') from None
    if not table.columns['time']:
        raise ConfigError('it has no rows')
    order = np.argsort(table.columns['time'], kind='stable')  # Someone may have sorted the rows.
    return Trace({name: np.array(column)[order] for name, column in table.columns.items()},
                 {kind: np.reshape(numbers, (-1, SHAPE_SIZES[kind]))
                  for kind, numbers in table.shapes.items()},
                 tuple(table.controllers), tuple(warnings))


def _find_header(lines: _Lines) -> tuple[list[str], str]:
    """Return the names of the columns, and the delimiter between them."""
    missing = list(REQUIRED)
    for line in islice(lines, MAX_TITLE_LINES + 1):
        for delimiter in DELIMITERS:
            names = ['_'.join(cell.lower().strip().strip('"').split())
                     for cell in line.rstrip().rstrip(delimiter).split(delimiter)]
            missing = min(missing, [name for name in REQUIRED if name not in names], key=len)
            if missing:
                continue
            if twice := [name for name in (*NUMBERS, 'mode') if names.count(name) > 1]:
                raise ConfigError(f'line {lines.number} has the column {twice[0]!r} twice')
            return names, delimiter
    raise ConfigError(f'is not a trace: no header names the columns {", ".join(missing)}')
