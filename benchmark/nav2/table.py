"""The trials' figures as a Markdown table, a column for each stack."""
from collections.abc import Callable, Iterator, Sequence
from statistics import mean, median
from typing import Any

Figures = dict[str, Any]

# Title, the figure, how the trips' are joined, and its format.
Row = tuple[str, str, Callable[[list[Any]], Any], str]
OF_ALL: Sequence[Row] = (
    ('Trips', 'trip', len, 'd'),
    ('Arrivals', 'arrived', sum, 'd'),
    ('Trips with a contact', 'contact', lambda contacts: sum(map(bool, contacts)), 'd'),
    ('People who walked into the robot', 'bumped', sum, 'd'),
    ('People neared at speed', 'crowded', sum, 'd'),
    ('Least gap to what stands, median (m)', 'clearance', median, '.2f'),
    ('Least gap to what stands, worst (m)', 'clearance', min, '.2f'),
    ('Least gap to people, median (m)', 'to_people', median, '.2f'),
    ('Recoveries', 'recoveries', sum, 'd'),
    ('CPU while driving (% of a core)', 'cpu', mean, '.1f'),
    ('Memory (MB)', 'memory', mean, '.0f'),
    ('Processes', 'nodes', max, 'd'),
    ('Launch to moving, median (s)', 'start', median, '.1f'),
    ('CPU until moving, median (s)', 'start_cpu', median, '.1f'))
OF_ARRIVALS: Sequence[Row] = (
    ('Length over the shortest that the body fits', 'length', mean, '.3f'),
    ('Time, median (s)', 'time', median, '.1f'),
    ('Time, worst (s)', 'time', max, '.1f'),
    ('True distance left (m)', 'miss', mean, '.2f'))
OF_FAIRNESS: Sequence[Row] = (
    ('Commands a second, least', 'command_rate', min, '.1f'),
    ("Nav2's late control cycles", 'late_cycles', sum, 'd'),
    ("Nav2's inner calls that timed out", 'late_answers', sum, 'd'),
    ('Commands to reverse', 'reversals', sum, 'd'),
    ('Simulated over real time, least', 'pace', min, '.2f'),
    ('Load average', 'load', mean, '.1f'),
    ('Middleware', 'middleware', lambda names: ', '.join(sorted(set(names))), 's'))


def table(trials: Sequence[Figures]) -> Iterator[str]:
    """Yield its lines. OF_ARRIVALS counts only the trips on which every stack arrived."""
    if not trials:
        return
    stacks = sorted({trial['stack'] for trial in trials})
    arrivals = [trial['trip'] for trial in trials if trial['arrived']]
    shared = [trial for trial in trials if arrivals.count(trial['trip']) == len(stacks)]
    yield f'| | {" | ".join(stacks)} |'
    yield '|---' * (len(stacks) + 1) + '|'
    for rows, counted in ((OF_ALL, trials), (OF_ARRIVALS, shared), (OF_FAIRNESS, trials)):
        for title, key, join, form in rows if counted else ():
            columns = ([trial[key] for trial in counted
                        if trial['stack'] == stack and trial[key] is not None] for stack in stacks)
            cells = (format(join(column), form) if column else '-' for column in columns)
            yield f'| {title} | {" | ".join(cells)} |'
