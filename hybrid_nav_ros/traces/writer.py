"""Values as the rows of a trace."""
import csv
import io
import math
from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from hybrid_nav_ros.plane import Floats
from hybrid_nav_ros.traces.columns import COLUMNS, FORMAT, SHAPE_SEPARATOR
from hybrid_nav_ros.traces.spool import Spool

DECIMALS = 5  # of a number: well under what any sensor resolves
SHAPE_DECIMALS = 3  # of an obstacle's coordinates: a millimetre
SHAPES_PER_ROW = 500  # keeps a cell under the 32,767 characters that a spreadsheet holds
MAX_WAITING_SHAPES = 100_000  # more than a scenario has, and a bound if no row can be written
FORMULA_SIGNS = ('=', '+', '-', '@')  # A spreadsheet would run a text that starts with one.

Row = Mapping[str, float | str | None]  # by column; what is left out stays empty


class TraceWriter:
    """Writes a trace without ever waiting. Only the constructor raises, with ConfigError."""

    def __init__(self, file: Path, further_columns: Sequence[str] = ()) -> None:
        self._file = file
        self._columns = (*COLUMNS, *further_columns)
        self._shapes: deque[str] = deque(maxlen=MAX_WAITING_SHAPES)
        self._dropped_rows = 0
        self._spool = Spool(file)
        self._spool.offer(_line(self._columns))

    @property
    def notice(self) -> str | None:
        """Where the file that had this name went, if there was one."""
        kept_as = self._spool.kept_as
        return f'{self._file} existed, and is kept as {kept_as.name}' if kept_as else None

    @property
    def problem(self) -> str | None:
        """Why the trace lacks rows, if it does."""
        if self._spool.failure:
            return f'the trace {self._file} is cut short: {self._spool.failure}'
        if self._dropped_rows:
            return f'the trace {self._file} has gaps: the disk is too slow'
        return None

    def add_obstacles(self, kind: str, shapes: Floats) -> None:
        """Have the next rows list these shapes, which have a row of numbers each."""
        for numbers in shapes.round(SHAPE_DECIMALS).tolist():
            self._shapes.append(' '.join([kind, *map(str, numbers)]))

    def write(self, row: Row) -> None:
        shapes = [self._shapes.popleft() for _ in range(min(len(self._shapes), SHAPES_PER_ROW))]
        cells = {**row, 'obstacles': SHAPE_SEPARATOR.join(shapes), 'format': FORMAT}
        if not self._spool.offer(_line(_cell(cells.get(name)) for name in self._columns)):
            self._dropped_rows += 1
            self._shapes.extend(shapes)

    def close(self) -> None:
        self._spool.close()


def _cell(value: float | str | None) -> str:
    if isinstance(value, str):
        text = value if value.isprintable() else ' '.join(value.replace('\0', ' ').split())
        return f"'{text}" if text.lstrip().startswith(FORMULA_SIGNS) else text
    if value is None or not math.isfinite(value):
        return ''
    digits = f'{value:.{DECIMALS}f}'.rstrip('0').rstrip('.')
    return '0' if digits == '-0' else digits


def _line(cells: Iterable[str]) -> bytes:
    line = io.StringIO()
    csv.writer(line, lineterminator='\n').writerow(cells)
    return line.getvalue().encode('utf-8', 'replace')
