"""The report of runs that were repeated: the mean and the spread of each measure."""
import math
import statistics
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from hybrid_nav_ros.paper.experiments.report import Cell, Report, format_cell
from hybrid_nav_ros.settings.parameters import SPECS
from hybrid_nav_ros.sim import plots

MEASURES = ('length (m)', 'over shortest (%)', 'clearance (m)', 'duration (s)', 'step (ms)')
OF_ARRIVALS = ('length (m)', 'duration (s)')  # A run that gave up would look short and quick.
DRAWN = ('length (m)', 'duration (s)', 'clearance (m)')
FIGURE_SIZE = (12, 3.8)  # inches, for three panels in a row

Rows = list[dict[str, Cell]]


@dataclass(frozen=True, eq=False)
class SweepReport(Report):
    """Its rows come from `summarise`."""

    runs: Rows = field(default_factory=list)  # a row for each run
    swept: str = ''  # the parameter's name, if there is one

    def shown_rows(self) -> list[dict[str, str]]:
        shown = []
        for row in self.rows:
            cells = {'controller': format_cell('controller', row['controller'])}
            if self.swept:
                cells[self.swept] = format_cell(self.swept, _as_typed(row[self.swept]))
            cells['reached'] = f'{row["reached"]} of {row["runs"]}'
            for measure in MEASURES:
                cells[measure] = format_cell(measure, row[measure])
                if row[_spread_of(measure)] is not None:
                    cells[measure] += f' ± {format_cell(measure, row[_spread_of(measure)])}'
            shown.append(cells)
        return shown

    def tables(self) -> dict[str, Rows]:
        return {'rows': self.rows, 'runs': self.runs}

    def seed_line(self, seed: int) -> str:
        last = self.runs[-1]['seed']
        if last == seed:
            return super().seed_line(seed)
        return f'Mean ± standard deviation over seeds {seed} to {last}.'

    def write_figure(self, folder: Path) -> None:
        """Draw each measure against the parameter. Without one, draw the paths of all seeds."""
        if not self.swept:
            super().write_figure(folder)
            return
        figure = plots.new_figure(FIGURE_SIZE)
        for axes, measure in zip(figure.subplots(1, len(DRAWN)), DRAWN):
            self._draw_measure(axes, measure)
        axes.legend(loc='upper left', bbox_to_anchor=(1.02, 1), frameon=False)
        figure.suptitle(plots.plain(self.title), fontsize='medium')
        plots.save(figure, folder / f'{self.name}.png')

    def _draw_measure(self, axes: Any, measure: str) -> None:
        spec = SPECS[self.swept]
        for law in dict.fromkeys(row['controller'] for row in self.rows):
            rows = [row for row in self.rows if row['controller'] == law]
            places: list[Any] = [row[self.swept] for row in rows]
            if not spec.limits:
                places = [plots.plain(_as_typed(place)) for place in places]
            means = np.array([row[measure] for row in rows], float)
            spreads = [row[_spread_of(measure)] or 0.0 for row in rows]
            axes.errorbar(places, means, spreads, marker='o', capsize=3,
                          linestyle='-' if spec.limits else 'none', label=plots.plain(str(law)))
        axes.set(xlabel=f'{self.swept} ({spec.unit})' if spec.unit else self.swept, ylabel=measure)
        axes.grid(alpha=0.3)


def summarise(runs: Rows, seeds: int) -> Rows:
    """Return a row for each `seeds` runs in a row, which differ only in their seed."""
    rows = []
    for first in range(0, len(runs), seeds):
        group = runs[first:first + seeds]
        arrivals = [run for run in group if run['outcome'] == 'reached']
        row = {name: cell for name, cell in group[0].items()
               if name not in ('seed', 'outcome', *MEASURES)}
        row.update(runs=len(group), reached=len(arrivals))
        for measure in MEASURES:
            cells = [run[measure] for run in (arrivals if measure in OF_ARRIVALS else group)]
            numbers = [cell for cell in cells if isinstance(cell, float) and math.isfinite(cell)]
            row[measure] = statistics.fmean(numbers) if numbers else None
            row[_spread_of(measure)] = statistics.stdev(numbers) if len(numbers) > 1 else None
        rows.append(row)
    return rows


def _spread_of(measure: str) -> str:
    """Return the column of a measure's standard deviation, such as "length sd (m)"."""
    return measure.replace(' (', ' sd (')


def _as_typed(value: Cell) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return f'{value:.10g}' if isinstance(value, float) else str(value)
