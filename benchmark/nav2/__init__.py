"""Drive this package and an installed Nav2 on the same trips, in the built-in simulator.

It needs a sourced workspace with hybrid_nav_ros, turtlebot4_navigation and psutil. Trips run in
real time, since Humble's Nav2 paces its loops by the wall clock, so keep the machine quiet.

There are four trips each among discs, in rooms, among furniture with a real LiDAR's flaws, and
among people. All stacks have Nav2's stock speeds and tolerances (0.25 m, 0.25 rad). The map is
exact, and the wheels are 1.5 % off. Memory counts each resident page of the nodes once, whoever
shares it. Length includes the distance left, and is divided by the shortest way that the bare body
fits. Length, time and distance left cover only the trips that every stack finished.
"""
