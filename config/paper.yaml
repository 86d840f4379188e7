# The paper's algorithm, with the values of its experiment (its table III).
# The guard stays on, and stops the robot at anything that is not a disc.
#
# These are the printed values. The authors' code (IshakChen9/navigate_TBT4_pkg on GitHub, commit
# 860fbb6) differs from them. It was published with another goal than the paper's, so it may have
# been changed since the experiment.
# - It dilates discs by 0.35 m for the hybrid law, and by 0.30 m for the other laws.
# - It turns at 0.8 (a + sin a) for a heading error a, where the paper prints 1.9 sin(a / 2).
# - It chooses the side to pass on anew at each step.
# - Of the values that are not printed, its e is 0.6 m, its blend width is 0.05 m, and its largest
#   active range is 1.15 m.
/**:
  ros__parameters:
    robot_radius: 0.17
    safety_margin: 0.13
    max_range: 1.5
    gamma: 1.5
    speed_gain: 0.1
    alignment_power: 1.0
    max_linear_speed: 0.31
    max_angular_speed: 1.9
    turn_gain: 1.0
    limit_speed_first: false
    disc_fit: three_point
    detours: false
    give_way: false
    scan_matching: false
