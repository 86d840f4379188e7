"""The format of a trace. docs/research.md describes it, and users store it: only ever add to it."""
FORMAT = 1

LAW_GAINS = ('gamma', 'active_range', 'blend_width', 'virtual_share')
WHEEL_GAINS = ('speed_gain', 'alignment_power', 'turn_gain', 'max_linear_speed')
COLUMNS = (
    'time', 'x', 'y', 'yaw', 'mode', 'u_x', 'u_y', 'v', 'omega', 'clearance',
    'true_x', 'true_y', 'true_yaw', 'true_clearance', 'goal_x', 'goal_y',
    'disc_x', 'disc_y', 'disc_radius', 'virtual_x', 'virtual_y',
    'controller', *LAW_GAINS, *WHEEL_GAINS, 'dilation', 'state', 'reason', 'obstacles', 'format')
MODES = ('none', 'direct', 'avoid', 'detour')

# A cell of `obstacles` lists shapes such as "disc 1.5 1 0.18". Each kind has this many numbers.
SHAPE_SIZES = {'disc': 3, 'wall': 4, 'point': 2, 'seen': 2}
SHAPE_SEPARATOR = '|'  # No spreadsheet takes this for the end of a cell.
