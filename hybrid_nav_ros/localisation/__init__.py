"""Where the robot is: scan odometry, a graph of keyframes, and recognising places in it."""
