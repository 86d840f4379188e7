"""What an experiment found, and its files: a Markdown table, JSON and a figure."""
import json
import math
import re
from dataclasses import dataclass, field
from pathlib import Path

from hybrid_nav_ros.errors import ConfigError
from hybrid_nav_ros.plane import Floats
from hybrid_nav_ros.sim import plots
from hybrid_nav_ros.sim.scenario import Scenario

Cell = str | int | float | None
DECIMALS = {'(%)': 2, '(m)': 3, '(ms)': 3, '(1/s)': 2}  # by the unit that ends a column's name
MARKUP = re.compile(r'([\\`*\[\]|~$#!@]|(?<![^\W_])_|_(?![^\W_])|:(?=//)|(?<=www)\.)')
ENTITIES = str.maketrans({'&': '&amp;', '<': '&lt;', '>': '&gt;'})


@dataclass(frozen=True, eq=False)
class Report:
    """One table, and the paths to draw with it."""

    name: str  # of its files; never a user's text as it came
    title: str
    rows: list[dict[str, Cell]]  # all with the same columns
    world: Scenario | None = None
    paths: dict[str, list[Floats]] = field(default_factory=dict)  # by legend entry
    passed: bool = True  # False when the experiment is a check, and it failed
    notes: tuple[str, ...] = ()  # sentences to go under the table

    def shown_rows(self) -> list[dict[str, str]]:
        """Return the rows as Markdown's cells."""
        return [{name: format_cell(name, cell) for name, cell in row.items()} for row in self.rows]

    def tables(self) -> dict[str, list[dict[str, Cell]]]:
        """Return the tables of the JSON file, by key."""
        return {'rows': self.rows}

    def seed_line(self, seed: int) -> str:
        return f'Seed {seed}.'

    def markdown(self) -> str:
        rows = self.shown_rows()
        columns = list(rows[0])
        lines = [columns, ['---'] * len(columns),
                 *([row[name] for name in columns] for row in rows)]
        table = ''.join(f'| {" | ".join(line)} |\n' for line in lines)
        notes = ''.join(f'\n{_as_text(note)}\n' for note in self.notes)
        return f'## {_as_text(self.title)}\n\n{table}{notes}'

    def write_tables(self, folder: Path, seed: int) -> None:
        tables = {key: [{name: _finite(value) for name, value in row.items()} for row in rows]
                  for key, rows in self.tables().items()}
        markdown = f'{self.markdown()}\n{self.seed_line(seed)}\n'
        content = json.dumps({'title': self.title, 'seed': seed, **tables}, indent=1)
        try:
            (folder / f'{self.name}.md').write_text(markdown, 'utf-8')
            (folder / f'{self.name}.json').write_text(content + '\n', 'utf-8')
        except OSError as error:
            raise ConfigError(f'{error.filename}: cannot be written: {error.strerror}') from None

    def write_figure(self, folder: Path) -> None:
        if self.world is None:
            return
        figure = plots.new_figure()
        axes = plots.draw_world(figure, self.world)
        for index, (label, paths) in enumerate(self.paths.items()):
            for number, path in enumerate(paths):
                axes.plot(*path[:, :3].T, color=f'C{index}', linewidth=1.4,
                          label=None if number else plots.plain(label))
                axes.plot(*path[:1, :3].T, 'ko', markersize=4)
        axes.set_title(plots.plain(self.title), fontsize='medium')
        axes.legend(loc='upper left', bbox_to_anchor=(1.1 if axes.name == '3d' else 1.02, 1),
                    frameon=False)
        plots.save(figure, folder / f'{self.name}.png')


def file_name(number: int, name: str) -> str:
    """Return a name for the files of a user's scenario that is unique and stays in the folder."""
    return f'scenario_{number:03}_{re.sub(r"[^A-Za-z0-9]+", "_", name)[:40]}'.rstrip('_')


def _as_text(text: str) -> str:
    """Keep Markdown, and a terminal, from reading anything into a user's text."""
    return MARKUP.sub(r'\\\1', plots.printable(text)).translate(ENTITIES)


def _finite(value: Cell) -> Cell:
    return None if isinstance(value, float) and not math.isfinite(value) else value


def format_cell(column: str, value: Cell) -> str:
    value = _finite(value)
    if isinstance(value, float):
        return f'{value:.{DECIMALS.get(column.rsplit(" ", 1)[-1], 1)}f}'
    return '–' if value is None else _as_text(str(value))
