# Every key and quirk that the releases documented, but for `map`.
format: 1
name: every_key
seed: 7
start: [0, 0, 0.1]
goal: [4, 0]
expect: stopped or timeout # the LiDAR is upside down, so the robot stands once it notices
shortest: 4.1
discs: [[2.5, 0.9, 0.2]]
low_discs: [[3, -1, 0.1]]
polygons: [[[-1, -2], [5, -2], [5, 2], [-1, 2]]]
glass: [[[3.5, -0.5], [3.5, 0.5]]]
doors: [{line: [[2, -2], [2, -1]], shut: [1, 2]}]
people: [{track: [[0, 3, 1.5], [5, 0, 1.5]], facing: 3}]
robots: [{start: [1, -1.2, 0], quirks: {ideal: true}}]
quirks:
  beams: 400
  angle_min: 3.1
  clockwise: true
  no_return: nan
  dropout: 0.2
  sparkle: 0.3
  stamp_at_end: true
  best_effort: true
  no_scan: [0.3, 0.5]
  hiccup: [0.7, 0.9]
  no_odom: [1.0, 1.2]
  empty_scan: [1.2, 1.4]
  dead_emitter: [1.6, 1.8]
  all_range_min: [2.0, 2.2]
  frozen_scan: [2.4, 2.7]
  repeats: 0.1
  frozen_stamp: true
  mount_error: 0.2
  upside_down: true
  cable: [30, 0.25]
  range_min: 0.16
  too_close: true
  lag: [0.1, 0.15]
  stalls: [[3.0, 3.4]]
  odom_every: 2
  odom_skew: 5
  drift: 0.02
  odometry_error: [0.01, -0.02, 0.01]
  wheel_floor: 0.03
  nan_odom: 0.5
  odom_reset: 1.5
  visitor: [3.6, 4.2]
  goal_topic: 0.2
  slow_down: 2
  interrupt: 4
  resend_goal: 0.5
  goal_velocity: [0.1, 0, 1]
