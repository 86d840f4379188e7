"""Laws side by side on a user's own scenario: once each, or over seeds and values."""
from dataclasses import dataclass
from itertools import product
from typing import Any

from tqdm import tqdm

from hybrid_nav_ros.law.registry import CONTROLLERS
from hybrid_nav_ros.paper.experiments.contest import Contest
from hybrid_nav_ros.paper.experiments.report import Cell, Report, file_name
from hybrid_nav_ros.paper.experiments.rows import result_row, shortest
from hybrid_nav_ros.paper.experiments.sweep_report import SweepReport, summarise
from hybrid_nav_ros.plane import Floats


@dataclass(frozen=True)
class Study:
    """Every law, with every value of one parameter and every seed."""

    contest: Contest
    laws: tuple[str, ...]
    seeds: range
    swept: str = ''  # the parameter's name, if there is one
    values: tuple[Any, ...] = ()

    def __post_init__(self) -> None:
        """Raise ConfigError now for whatever would end a long run halfway."""
        for (_, contest), law in product(self.variants(), self.laws):
            contest.require_law(law)

    def variants(self) -> list[tuple[dict[str, Any], Contest]]:
        """Return the contest for each value, with the cell that tells its rows apart."""
        changes = [{self.swept: value} for value in self.values] or [{}]
        return [(change, self.contest.updated(change)) for change in changes]

    def report(self, number: int, progress: str) -> Report:
        """Run everything. `number` makes the names of the report's files unique."""
        scenario = self.contest.scenario
        variants = [(change, contest, shortest(scenario, contest.dilation))
                    for change, contest in self.variants()]
        rows: list[dict[str, Cell]] = []
        paths: dict[str, list[Floats]] = {}
        notes: dict[str, str] = {}
        for law, (change, contest, best), seed in tqdm(
                list(product(self.laws, variants, self.seeds)), progress, unit='run'):
            result = contest.run(law, seed)
            rows.append({'controller': law, **change, 'seed': seed,
                         **result_row(scenario, result, best)})
            if not self.swept:
                paths.setdefault(law, []).append(result.path)
            if law not in CONTROLLERS and result.outcome != 'reached':
                notes.setdefault(law, f'{law}, seed {seed}: {result.outcome}, {result.reason}')
        name, title = file_name(number, scenario.name), self.contest.title
        if self.swept or len(self.seeds) > 1:
            return SweepReport(name, title, summarise(rows, len(self.seeds)), scenario, paths,
                               notes=tuple(notes.values()), runs=rows, swept=self.swept)
        for row in rows:
            del row['seed']
        return Report(name, title, rows, scenario, paths, notes=tuple(notes.values()))
