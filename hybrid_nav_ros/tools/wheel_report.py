"""How far the wheels are off, in words, for `doctor` and `replay`."""
import math

from hybrid_nav_ros.perception.surroundings import Drift

LEAST_TRAVEL = 2.0  # m: over less, a centimetre of matching error would read as half a percent


def wheels_in_words(drift: Drift) -> str:
    doubt = f'; but {drift.doubt}' if drift.doubt else ''
    if drift.travelled < LEAST_TRAVEL:
        return (f'wheels: {drift.travelled:.1f} m of travel is too little to tell how far off they '
                f'are, which takes {LEAST_TRAVEL:g} m{doubt}')
    return (f'wheels: over {drift.travelled:.1f} m they read distance {drift.distance_error:+.1%} '
            f'and turns {drift.turn_error:+.1%} off, and veered {math.degrees(drift.veer):+.1f}° '
            f'a metre{doubt}')
