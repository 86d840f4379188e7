"""The phases of a trip, the events that it can meet, and every transition between them.

To add a phase:
1. Name it and its events here, and give them lines in `next_phase`. List it in `TRAVELLING` if the
   route is to be worked on meanwhile.
2. In `trip.py`, raise the events in a `_check_...` method, and give the phase an action.
3. Add its row to test/driving/test_phases.py, a run to test/navigator (`trips.timeline` shows the
   phases of one), and its name to docs/how-it-works.md.
"""
from enum import Enum, auto


class Phase(Enum):
    FOLLOW = auto()  # follows the law's u towards the goal, or to where it is to wait
    WAIT = auto()  # stands at a blockage and watches it, in the state BLOCKED
    TEST_TURN = auto()  # turns, to see if something close by is fixed to the robot
    PAUSE = auto()  # stands after a touch, while the base's own reflex runs
    RETREAT = auto()  # moves a little away from what it has touched
    COAST = auto()  # sends zero, since the commands on their way will bring it to the goal
    FACE = auto()  # is at the goal, and turns to its heading
    ARRIVED = auto()
    GAVE_UP = auto()


class Event(Enum):
    """Most are raised at every tick for as long as they are true."""

    TOUCHED = auto()  # by a bump, a cliff or a stall
    PAUSE_OVER = auto()  # and there is room to go on
    PAUSE_OVER_IN_TIGHT_PLACE = auto()
    RETREAT_OVER = auto()  # the robot is clear, or the guard holds it
    HEMMED_IN = auto()  # by something that may be attached, and that was not tested lately
    TEST_OVER = auto()
    AT_BLOCKAGE = auto()  # there is no way on, and the robot is where it is to wait
    # The way need not have opened: it may be planned anew, or lead to another place to wait.
    NO_BLOCKAGE = auto()
    AWAY_FROM_GOAL = auto()
    ABOUT_TO_ARRIVE = auto()  # by the commands already sent, but not yet by the odometry
    AT_GOAL = auto()
    HEADING_MET = auto()
    OUT_OF_PATIENCE = auto()


# In these the robot is trying to get somewhere: routes are worked on, and patience is spent.
TRAVELLING = (Phase.FOLLOW, Phase.WAIT, Phase.TEST_TURN, Phase.RETREAT)
ENDED = (Phase.ARRIVED, Phase.GAVE_UP)


def next_phase(phase: Phase, event: Event) -> Phase:
    """Return the phase that an event leads to. An event that does not apply changes nothing."""
    if phase in ENDED:
        return phase
    if event is Event.OUT_OF_PATIENCE:
        return Phase.GAVE_UP
    if event is Event.TOUCHED:
        return Phase.PAUSE

    if phase is Phase.PAUSE:
        if event is Event.PAUSE_OVER:
            return Phase.FOLLOW
        if event is Event.PAUSE_OVER_IN_TIGHT_PLACE:
            return Phase.RETREAT
        return phase

    if event is Event.AT_GOAL:
        return Phase.FACE
    if event is Event.ABOUT_TO_ARRIVE:
        return Phase.COAST
    if event is Event.AWAY_FROM_GOAL and phase in (Phase.COAST, Phase.FACE):
        return Phase.FOLLOW
    if event is Event.HEADING_MET and phase is Phase.FACE:
        return Phase.ARRIVED

    if event is Event.HEMMED_IN and phase in TRAVELLING:
        return Phase.TEST_TURN
    if event is Event.TEST_OVER and phase is Phase.TEST_TURN:
        return Phase.FOLLOW
    if event is Event.RETREAT_OVER and phase is Phase.RETREAT:
        return Phase.FOLLOW
    if event is Event.AT_BLOCKAGE and phase in (Phase.FOLLOW, Phase.RETREAT):
        return Phase.WAIT
    if event is Event.NO_BLOCKAGE and phase is Phase.WAIT:
        return Phase.FOLLOW
    return phase
