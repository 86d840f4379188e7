"""A speed limit from outside, as a change to the parameters that the driving sees."""
from hybrid_nav_ros.settings.parameters import Parameters

# These are the ends of the parameters' own ranges.
LOWEST_SPEED = 0.03  # m/s: the wheels turn no slower
LOWEST_TURNING = 0.3  # rad/s: likewise, on the spot
HIGHEST_TURN_GAIN = 10.0  # with more, the heading would swing


def within_limit(parameters: Parameters, limit: float) -> Parameters:
    """Cap the speed at `limit` (m/s), and the turning rate by the same share, as Nav2 does."""
    speed = max(limit, LOWEST_SPEED)
    if speed >= parameters.max_linear_speed:
        return parameters
    share = speed / parameters.max_linear_speed
    turning = max(share * parameters.max_angular_speed, LOWEST_TURNING)
    # ω is the top rate times the gain. Small errors of heading are to be mended as fast as before.
    gain = parameters.turn_gain * parameters.max_angular_speed / turning
    return parameters.updated({'max_linear_speed': speed, 'max_angular_speed': turning,
                               'turn_gain': min(gain, HIGHEST_TURN_GAIN)})
