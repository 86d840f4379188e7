"""What the Navigator would have seen and commanded. The recorded robot does not obey it."""
import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from hybrid_nav_ros.driving.goal import Goal, goals_of, is_relative
from hybrid_nav_ros.navigator import Command, Navigator, Odometry, Parameters, Pose, Scan
from hybrid_nav_ros.perception.surroundings import Mover, Surroundings
from hybrid_nav_ros.plane import NO_POINTS, Points, to_rows
from hybrid_nav_ros.sim import plots
from hybrid_nav_ros.sim.actors import PERSON
from hybrid_nav_ros.tools.replay.bag import Event
from hybrid_nav_ros.tools.wheel_report import wheels_in_words
from hybrid_nav_ros.traces.recorder import Recorder
from hybrid_nav_ros.traces.writer import TraceWriter

DEFAULT_GOAL = Goal(2.0, 0.0)  # ahead of the first pose
OPEN_LOOP = dict.fromkeys(('stall_timeout', 'patience', 'search_timeout'), 86400)
ROUND_TRIP = 0.15  # s, as on a real TurtleBot 4; a recording ignores commands, so none shows
LONGEST_GAP = 5.0  # s of silence that is ticked through
MOVERS_EVERY = 4  # scans between those whose movers are drawn: about half a second
ARROW_TIME = 0.5  # s of travel that an arrow shows, so that one walker's arrows join up


@dataclass
class Playback:
    navigator: Navigator
    counts: Counter[str] = field(default_factory=Counter)
    reasons: Counter[str] = field(default_factory=Counter)
    valid_shares: list[float] = field(default_factory=list)
    path: list[complex] = field(default_factory=list)
    modes: list[str] = field(default_factory=list)
    commands: list[Command] = field(default_factory=list)
    goals: tuple[Goal, ...] = ()
    around: Surroundings = Surroundings(Pose(0, 0, 0), Pose(0, 0, 0))  # the last
    mount: Pose | None = None  # if the recording gives it
    route: Points = field(default_factory=lambda: NO_POINTS)
    nearest: float = math.inf  # m from the centre
    movers: list[tuple[Mover, ...]] = field(default_factory=list)  # after each scan
    skew: str | None = None  # the last warning of it, even if the clocks came to agree

    def tick(self, time: float) -> None:
        navigator = self.navigator
        self.commands.append(navigator.step(time))
        status = navigator.status
        self.reasons[f'{status.state.value}, mode {status.mode.value}: {status.reason}'] += 1
        snapshot = navigator.snapshot()
        self.skew = snapshot.skew or self.skew
        if around := snapshot.surroundings:
            self.around = around
            self.path.append(around.measured.position)
            self.modes.append(status.mode.value)
            self.goals = self.goals or snapshot.goals
            self.nearest = min(self.nearest, around.clearance)
            if around.scanned:
                self.movers.append(around.movers)
        if len(snapshot.intent.route):
            self.route = snapshot.intent.route

    def summary(self) -> str:
        around, parameters = self.around, self.navigator.parameters
        v, w = np.abs(np.array(self.commands).reshape(-1, 2)).max(axis=0, initial=0)
        return '\n'.join([
            f'{self.counts["scans"]} scans and {self.counts["poses"]} poses in '
            f'{len(self.commands) / parameters.control_rate:.1f} s; '
            f'{np.mean(self.valid_shares or [0]):.0%} of the beams are valid',
            f'LiDAR mount from {"TF" if self.mount else "the parameters"}: '
            f'{self.mount or parameters.mount}',
            f'seen: {len(around.known)} remembered returns, {len(around.disc_ids)} discs at the '
            f'end, the nearest return {self.nearest - parameters.robot_radius:.2f} m from the body',
            wheels_in_words(self.navigator.snapshot().drift) if parameters.scan_matching
            else 'wheels: not checked, since scan_matching is off',
            self._movers_in_words(),
            f'commands: up to {v:.3f} m/s and {w:.2f} rad/s',
            *(f'{count / len(self.commands):5.0%} {reason}'
              for reason, count in self.reasons.most_common()),
            *dict.fromkeys(filter(None, (self.skew, *self.navigator.snapshot().warnings)))])

    def plot(self, title: str, file: Path) -> None:
        figure = plots.new_figure((8, 7))
        from matplotlib.patches import Circle
        axes = figure.add_subplot(aspect='equal', xlabel='x (m)', ylabel='y (m)')
        axes.plot(*to_rows(self.around.known).T, '.', color='0.3', markersize=2, label='remembered')
        for centre, radius in zip(*self.around.discs):
            axes.add_patch(Circle((centre.real, centre.imag), radius, fill=False, color='C1'))
        self._draw_movers(axes)
        path = to_rows(np.array(self.path))
        axes.plot(*path.T, color='0.7', linewidth=1, label='corrected path')
        plots.draw_path(axes, path, self.modes)
        axes.plot(*to_rows(self.route).T, '--', color='C2', label='last route')
        axes.plot(*path[-1:].T, 'ko', label='robot')
        axes.plot(*to_rows(np.array([goal.position for goal in self.goals])).T, 'r*', label='goal')
        axes.set_title(plots.plain(title))
        axes.legend(loc='upper left', bbox_to_anchor=(1.02, 1), frameon=False)
        plots.save(figure, file)

    def _movers_in_words(self) -> str:
        speeds = [abs(mover.velocity) for movers in self.movers for mover in movers]
        if not speeds:
            return 'movers: none'
        counts = np.array([len(movers) for movers in self.movers])
        return (f'movers: in {np.mean(counts > 0):.1%} of the scans, up to {counts.max()} at once '
                f'and {max(speeds):.2f} m/s')

    def _draw_movers(self, axes: Any) -> None:
        """Draw velocities throughout the recording, and the extent of the last scan's movers."""
        from matplotlib.patches import Circle
        drawn = [mover for movers in self.movers[::-MOVERS_EVERY] for mover in movers]
        if not drawn:
            return
        places = to_rows(np.array([mover.position for mover in drawn])).T
        travels = to_rows(np.array([ARROW_TIME * mover.velocity for mover in drawn])).T
        axes.plot(*places, '.', color=PERSON, label=f'movers, and\n{ARROW_TIME} s of travel')
        axes.quiver(*places, *travels, color=PERSON, angles='xy', scale_units='xy', scale=1,
                    width=0.003, alpha=0.6)
        for mover in self.movers[-1]:
            axes.add_patch(Circle((mover.position.real, mover.position.imag), mover.radius,
                                  fill=False, color=PERSON))


def play(events: Iterable[Event], parameters: Parameters,
         trace: TraceWriter | None = None) -> Playback:
    """Tick through a recording, towards the parameters' goals or else a place 2 m ahead."""
    navigator = Navigator(parameters.updated(
        {**OPEN_LOOP, 'round_trip': parameters.round_trip or ROUND_TRIP}))
    goals = goals_of(parameters.waypoints, parameters.goal)
    navigator.set_goals(goals or [DEFAULT_GOAL], not goals or is_relative(parameters.goal_frame),
                        frame='odom' if parameters.goal_frame == 'odom' else 'room')
    playback, next_tick = Playback(navigator), -math.inf
    recorder = Recorder(trace, navigator, note_returns=True) if trace else None
    for time, event in events:
        next_tick = time if abs(time - next_tick) > LONGEST_GAP else next_tick
        while next_tick < time:
            playback.tick(next_tick)
            if recorder:
                recorder.record(next_tick, playback.commands[-1])
            next_tick += 1 / parameters.control_rate
        if isinstance(event, Scan):
            playback.counts['scans'] += 1
            playback.valid_shares.append(event.valid_share)
            navigator.add_scan(event, time, playback.mount)
        elif isinstance(event, Odometry):
            playback.counts['poses'] += 1
            navigator.add_odometry(event, time)
        elif isinstance(event, Pose) and parameters.use_tf_mount:
            playback.mount = event
    return playback
