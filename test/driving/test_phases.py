"""Every phase of a trip against every event."""
import pytest

from hybrid_nav_ros.driving.trip.phases import ENDED, Event, Phase, next_phase

ALWAYS = {'TOUCHED': 'PAUSE', 'OUT_OF_PATIENCE': 'GAVE_UP'}
ARRIVAL = {'AT_GOAL': 'FACE', 'ABOUT_TO_ARRIVE': 'COAST'}
# By phase and event, the next phase. Any other event must leave the phase as it is.
TABLE = {
    'FOLLOW': {**ALWAYS, **ARRIVAL, 'HEMMED_IN': 'TEST_TURN', 'AT_BLOCKAGE': 'WAIT'},
    'WAIT': {**ALWAYS, **ARRIVAL, 'HEMMED_IN': 'TEST_TURN', 'NO_BLOCKAGE': 'FOLLOW'},
    'TEST_TURN': {**ALWAYS, **ARRIVAL, 'TEST_OVER': 'FOLLOW'},
    'PAUSE': {**ALWAYS, 'PAUSE_OVER': 'FOLLOW', 'PAUSE_OVER_IN_TIGHT_PLACE': 'RETREAT'},
    'RETREAT': {**ALWAYS, **ARRIVAL, 'HEMMED_IN': 'TEST_TURN', 'AT_BLOCKAGE': 'WAIT',
                'RETREAT_OVER': 'FOLLOW'},
    'COAST': {**ALWAYS, **ARRIVAL, 'AWAY_FROM_GOAL': 'FOLLOW'},
    'FACE': {**ALWAYS, **ARRIVAL, 'AWAY_FROM_GOAL': 'FOLLOW', 'HEADING_MET': 'ARRIVED'},
    'ARRIVED': {},
    'GAVE_UP': {},
}


@pytest.mark.parametrize('phase', Phase, ids=lambda phase: phase.name)
def test_each_event_leads_where_the_table_says(phase):
    expected = {event.name: phase.name for event in Event} | TABLE[phase.name]
    assert {event.name: next_phase(phase, event).name for event in Event} == expected


def reachable_from(start):
    found = {start}
    for _ in Phase:
        found |= {next_phase(phase, event) for phase in found for event in Event}
    return found


def test_every_phase_can_be_entered_and_can_lead_to_an_arrival():
    assert reachable_from(Phase.FOLLOW) == set(Phase)
    for phase in set(Phase) - set(ENDED):
        assert Phase.ARRIVED in reachable_from(phase), phase
