# The defaults. Copy this file, change what you need, and pass it as params_file:=.
# docs/parameters.md describes each parameter and its limits.
/**:
  ros__parameters:
    # goal: [2.0, 1.0]
    # waypoints: [1.0, 0.0, 1.0, 1.0]
    goal_frame: odom
    goal_tolerance: 0.05  # m
    waypoint_tolerance: 0.2  # m
    heading_tolerance: 0.05  # rad
    use_goal_heading: false

    building: (none)
    # place: kitchen
    low_battery: 0.2
    charged_battery: 0.9

    controller: hybrid
    law_file: (none)
    gamma: 1.5  # 1/s
    active_range: 4.0  # m
    blend_width: 0.1  # m
    virtual_share: 0.5

    speed_gain: 1.2
    alignment_power: 10.0
    turn_gain: 3.5
    limit_speed_first: true
    max_linear_speed: 0.306  # m/s
    max_angular_speed: 1.9  # rad/s
    max_wheel_speed: 0.306  # m/s
    min_wheel_speed: 0.03  # m/s
    max_acceleration: 0.9  # m/s²
    wheel_base: 0.233  # m

    robot_radius: 0.17  # m
    safety_margin: 0.13  # m
    hard_margin: 0.06  # m
    braking: 0.6  # m/s²
    reaction_time: 0.15  # s

    lidar_x: -0.04  # m
    lidar_y: 0.0  # m
    lidar_yaw: 1.5707963267948966  # rad
    lidar_upside_down: false
    use_tf_mount: true
    max_range: 12.0  # m
    sweep_order: last_first
    scan_delay: 0.0  # s
    round_trip: 0.0  # s
    scan_matching: true
    allow_empty_scans: false
    disc_fit: least_squares
    max_disc_radius: 0.8  # m

    give_way: true
    personal_space: 0.3  # m
    foot_length: 0.15  # m
    passing_side: right

    detours: true
    use_map: true
    scan_timeout: 0.9  # s
    odom_timeout: 0.9  # s
    stall_timeout: 2.0  # s
    patience: 45.0  # s
    search_timeout: 600.0  # s
    locate_distance: 10.0  # m
    locate_near_hazards: false

    undock: true
    cmd_vel_type: auto
    control_rate: 20.0  # Hz
    teleop_timeout: 3.0  # s
    room_frame: room
    nav2_calls: true
    trace: (none)
