"""What many trips came to."""
from collections import Counter
from statistics import fmean, median

from hybrid_nav_ros.sim.soak.trips import Contact, Verdict

TRULY = 0.2  # m from the goal within which it is truly reached
USUAL = (15, 2000)  # failures and trips of the defaults: `hybrid-nav soak --seed 801 --trips 2000`
SURE = 0.99  # that more failures than the report calls usual are not bad luck


class Tally:
    def __init__(self) -> None:
        self.counts: Counter[object] = Counter()
        self._ratios: dict[str, list[float]] = {'alone': [], 'among movers': []}
        self._misses: list[float] = []

    def add(self, verdict: Verdict) -> None:
        arrived = verdict.miss is not None
        off = (verdict.miss or 0) > TRULY
        self.counts.update([verdict.contact, *verdict.bumped])
        self.counts.update({
            'trips': 1, 'failures': not verdict.passed, 'reachable': verdict.reachable,
            'arrivals': verdict.reachable and arrived and not off, 'off': off,
            'unexplained': off and not verdict.explained, 'claims': arrived,
            'honest': arrived and verdict.honest, 'doubted': arrived and verdict.doubted})
        if verdict.miss is not None:
            self._misses.append(verdict.miss)
        if verdict.length_ratio is not None:
            company = verdict.entries['people'] or verdict.entries['carts']
            self._ratios['among movers' if company else 'alone'].append(verdict.length_ratio)

    def summary(self) -> str:
        counts, misses = self.counts, self._misses
        share = f' ({counts["arrivals"] / counts["reachable"]:.2%})' if counts['reachable'] else ''
        return '\n'.join([
            f'trips: {counts["trips"]}, of which {counts["failures"]:d} failed',
            f'the defaults fail {USUAL[0] / USUAL[1]:.1%} of trips, so up to '
            f'{_most_by_chance(counts["trips"])} here can be bad luck',
            f'arrivals: {counts["arrivals"]:d} of {counts["reachable"]:d} reachable goals{share}, '
            f'truly within {TRULY:g} m',
            f'said "arrived" further off: {counts["off"]:d}, of which {counts["unexplained"]:d} '
            'without saying why',
            *([f'miss: mean {fmean(misses):.3f} m, worst {max(misses):.3f} m'] if misses else []),
            f'of the {counts["claims"]:d} that said "arrived", {counts["honest"]:d} were within '
            f'their tolerance and uncertainty, and {counts["doubted"]:d} said "may be off"',
            *(f'contacts {contact.value}: {counts[contact]}' for contact in Contact),
            f'ran into the robot: {counts["person"]} people, {counts["cart"]} carts',
            *(f'length over shortest, {company}: mean {fmean(ratios):.3f}, median '
              f'{median(ratios):.3f}, worst {max(ratios):.3f}, in {len(ratios)} trips'
              for company, ratios in self._ratios.items() if ratios)])


def _most_by_chance(trips: int) -> int:
    """Return the SURE quantile of the failures among so many trips, at the usual rate."""
    from scipy.stats import binom  # slow to import, and no worker needs it
    return max(int(binom.ppf(SURE, trips, USUAL[0] / USUAL[1])), 0)
