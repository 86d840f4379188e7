"""Whether a robot that does not know where it is may go and look, and what to say if it fails."""
from enum import Enum

from hybrid_nav_ros.settings.parameters import Parameters

CHECKING = 'the robot may have been moved, and is checking where it is'


class Leave(Enum):
    """Leave to drive in order to find out, or why there is none. Its value is the advice."""

    GIVEN = 'Drive or carry it to a place that it has seen, or give it an initial pose'
    NO_BUILDING = 'Drive or carry it to a place that it has seen, or give a goal in odom or start'
    NO_MATCHING = 'It cannot find out with scan_matching off'
    NO_DISTANCE = 'Drive it a few metres, give it an initial pose, or raise locate_distance'
    HAZARDS = ('It stands, since it cannot place its cliffs or its keep-out mask: drive it a few '
               'metres, give it an initial pose, or set locate_near_hazards')


def leave_to_drive(parameters: Parameters, has_building: bool, has_hazards: bool) -> Leave:
    if not has_building:
        return Leave.NO_BUILDING
    if not parameters.scan_matching:
        return Leave.NO_MATCHING
    if not parameters.locate_distance:
        return Leave.NO_DISTANCE
    if has_hazards and not parameters.locate_near_hazards:
        return Leave.HAZARDS
    return Leave.GIVEN


def why(leave: Leave, has_suspect: bool) -> str:
    """Return the reason for giving up. `has_suspect` is whether some place looks like this one."""
    if leave is Leave.NO_BUILDING:
        return f'the robot has been moved, and cannot tell where to. {leave.value}'
    if has_suspect:
        return f'the robot is lost: it cannot tell where in its building this is. {leave.value}'
    return ('the robot does not know this place: it is in another building, or in a part that it '
            f'has not seen. {leave.value}')
