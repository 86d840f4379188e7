"""The trace of a point robot's trip, with a row for each step of the integrator."""
from collections.abc import Sequence

import numpy as np

from hybrid_nav_ros.law.flow import Trajectory
from hybrid_nav_ros.law.regions import Manoeuvre, norm
from hybrid_nav_ros.law.sphere_world import SphereWorld
from hybrid_nav_ros.plane import Floats
from hybrid_nav_ros.traces.recorder import manoeuvre_cells
from hybrid_nav_ros.traces.writer import Row, TraceWriter

Answer = tuple[Floats, Manoeuvre | None]  # a law's u, and the sphere that it was rounding


def further_columns(dimensions: int) -> list[str]:
    """Return the columns for the coordinates after x and y: x_3 and so on, then u_3 and so on."""
    return [f'{name}_{axis}' for name in 'xu' for axis in range(3, dimensions + 1)]


def write_trip(writer: TraceWriter, trip: Trajectory, answers: Sequence[Answer],
               world: SphereWorld, constants: Row) -> None:
    """Write a trip among undilated spheres. `constants` are the cells that all rows share."""
    writer.add_obstacles('disc', np.column_stack([world.centres[:, :2], world.radii]))
    dimensions = trip.positions.shape[1]
    at_rest: Answer = (np.zeros(dimensions), None)  # The law is not asked on the goal itself.
    for time, position, mode, (u, manoeuvre) in zip(trip.times, trip.positions, trip.modes,
                                                    [*answers, at_rest]):
        clearance = world.gaps(position).min(initial=np.inf)
        writer.write({
            'time': time, 'x': position[0], 'y': position[1], 'u_x': u[0], 'u_y': u[1],
            'mode': 'avoid' if mode else 'direct', 'v': norm(u), 'clearance': clearance,
            'true_x': position[0], 'true_y': position[1], 'true_clearance': clearance,
            **dict(zip(further_columns(dimensions), [*position[2:], *u[2:]])),
            **manoeuvre_cells(manoeuvre), **constants})
