"""The parameters that the point robot has a use for, as the arguments of its run."""
from collections.abc import Iterable, Mapping
from typing import Any

from hybrid_nav_ros.law.scene import Gains

GAINS = ('gamma', 'active_range', 'blend_width', 'virtual_share')
ARGUMENTS = {'controller': 'controller', 'law_file': 'law_file', 'max_range': 'sensing_range',
             'goal_tolerance': 'goal_tolerance'}
DILATION = ('robot_radius', 'safety_margin')


def unused_by_point(names: Iterable[str]) -> list[str]:
    return [name for name in names if name not in (*GAINS, *ARGUMENTS, *DILATION)]


def point_arguments(given: Mapping[str, Any]) -> dict[str, Any]:
    """Use only what was given: the TurtleBot's defaults would dilate the spheres."""
    return {'margin': sum(given.get(name, 0.0) for name in DILATION),
            'gains': Gains(**{name: given[name] for name in GAINS if name in given}),
            **{argument: given[name] for name, argument in ARGUMENTS.items() if name in given}}
