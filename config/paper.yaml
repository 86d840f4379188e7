# The paper's algorithm, with the values of its experiment (its table III).
# The guard stays on, and stops the robot at anything that is not a disc.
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
