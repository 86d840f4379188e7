# A round of three rooms and back to the start, on wheels that misread distances and turns.
name: homecoming
start: [0.0, 0.0, 0.0]
waypoints: [[6.2, 0.2], [6.0, 3.6], [1.0, 3.7]]
goal: [0.0, 0.0]
discs:
  - [1.7, 0.15, 0.18]  # bin
  - [5.0, 3.1, 0.025]  # table legs
  - [5.0, 2.5, 0.025]
  - [4.4, 2.5, 0.025]
  - [4.4, 3.1, 0.025]
  - [6.3, 1.9, 0.2]  # plant
polygons:
  - [[-1.3, -1.5], [7.4, -1.5], [7.4, 4.8], [-1.3, 4.8]]  # outer walls
  - [[3.3, -1.5], [3.4, -1.5], [3.4, -0.9], [3.3, -0.9]]  # partitions, with three doorways
  - [[3.3, 0.0], [3.4, 0.0], [3.4, 3.6], [3.3, 3.6], [3.3, 2.1], [0.3, 2.1], [0.3, 2.0], [3.3, 2.0]]
  - [[3.3, 4.5], [3.4, 4.5], [3.4, 4.8], [3.3, 4.8]]
  - [[-1.3, 2.0], [-0.6, 2.0], [-0.6, 2.1], [-1.3, 2.1]]
  - [[1.3, 1.3], [3.1, 1.3], [3.1, 2.0], [1.3, 2.0]]  # sofa
  - [[5.4, -1.5], [7.4, -1.5], [7.4, -0.9], [5.4, -0.9]]  # cupboard
quirks:
  odometry_error: [0.03, 0.06, 0]  # distances read 3 % too long, and turns 6 % too large
  drift: 0.003  # the right wheel reads 0.3 % more than the left
  rough: 0.005  # a real LiDAR's flaws
