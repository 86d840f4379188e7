"""What a Navigator did in a tick, as a row of a trace."""
import math
from typing import NamedTuple

import numpy as np

from hybrid_nav_ros.law.regions import Manoeuvre
from hybrid_nav_ros.navigator import Command, Mode, Navigator, Status
from hybrid_nav_ros.perception.surroundings import Surroundings
from hybrid_nav_ros.plane import ORIGIN, Pose, to_rows, wrap
from hybrid_nav_ros.traces.columns import LAW_GAINS, WHEEL_GAINS
from hybrid_nav_ros.traces.writer import Row, TraceWriter

CELL = 0.05  # m: one return is noted for each square of this size, which is enough for a figure
SEEN_RANGE = 4.0  # m: returns from further off scatter, and would blur the walls
MOVER_CLEARANCE = 0.3  # m round a mover's body, within which returns are its legs
MAX_CELLS = 100_000  # remembered as noted, in about 7 MB; after that they are noted afresh


class Truth(NamedTuple):
    """What a simulator knows of the robot."""

    pose: Pose
    clearance: float | None = None  # m from the body


class Recorder:
    """With `note_returns`, the trace gets the obstacles as the LiDAR sees them."""

    def __init__(self, writer: TraceWriter, navigator: Navigator, note_returns: bool) -> None:
        self._writer = writer
        self._navigator = navigator
        self._note_returns = note_returns
        self._noted_cells: set[complex] = set()
        self._time = 0.0  # s since the first row
        self._last_tick = math.inf

    def record(self, now: float, command: Command, truth: Truth | None = None,
               status: Status | None = None) -> None:
        """Write the step that the navigator has just made, with its own `status` by default."""
        self._time += max(now - self._last_tick, 0)  # The caller's clock may step back.
        self._last_tick = now
        parameters = self._navigator.parameters
        status = status or self._navigator.status
        snapshot = self._navigator.snapshot()
        row: dict[str, float | str | None] = {
            'time': self._time, 'mode': status.mode.value, 'v': command.v, 'omega': command.w,
            'controller': parameters.controller, 'dilation': parameters.dilation,
            'state': status.state.value, 'reason': status.reason,
            **{name: getattr(parameters, name) for name in (*LAW_GAINS, *WHEEL_GAINS)}}
        if around := snapshot.surroundings:
            row.update(_pose_cells('', snapshot.local.compose(around.measured)))
            row['clearance'] = around.clearance - parameters.robot_radius
            if self._note_returns and around.scanned and self._navigator.located:
                self._note_new_returns(around, snapshot.local)
        if snapshot.goals:
            row.update(goal_x=snapshot.goals[-1].x, goal_y=snapshot.goals[-1].y)
        if snapshot.goals and status.mode is not Mode.NONE:
            u = snapshot.local.facing * snapshot.intent.u
            row.update(u_x=u.real, u_y=u.imag)
            row.update(manoeuvre_cells(snapshot.intent.manoeuvre, snapshot.local))
        if truth:
            row.update(_pose_cells('true_', truth.pose), true_clearance=truth.clearance)
        self._writer.write(row)

    def _note_new_returns(self, around: Surroundings, local: Pose) -> None:
        returns = around.seen[np.abs(around.seen - around.measured.position) < SEEN_RANGE]
        for mover in around.movers:
            returns = returns[np.abs(returns - mover.position) > mover.radius + MOVER_CLEARANCE]
        returns = local.place(returns)
        if len(self._noted_cells) > MAX_CELLS:
            self._noted_cells.clear()
        by_cell = dict(zip(np.round(returns / CELL).tolist(), returns.tolist()))
        new = [place for cell, place in by_cell.items() if cell not in self._noted_cells]
        self._noted_cells.update(by_cell)
        self._writer.add_obstacles('seen', to_rows(np.array(new)))


def manoeuvre_cells(manoeuvre: Manoeuvre | None, frame: Pose = ORIGIN) -> Row:
    """Return the disc that the law rounds in a frame, and its virtual destination, if it does."""
    if manoeuvre is None:
        return {}
    centre = frame.place(complex(*manoeuvre.centre[:2]))
    destination = frame.place(complex(*manoeuvre.destination[:2]))
    return {'disc_x': centre.real, 'disc_y': centre.imag, 'disc_radius': manoeuvre.radius,
            'virtual_x': destination.real, 'virtual_y': destination.imag}


def _pose_cells(prefix: str, pose: Pose) -> Row:
    return {f'{prefix}x': pose.x, f'{prefix}y': pose.y, f'{prefix}yaw': wrap(pose.yaw)}
