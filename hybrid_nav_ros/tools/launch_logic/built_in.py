"""sim.launch.py: the controller and the built-in simulator."""
from hybrid_nav_ros.errors import unknown_name
from hybrid_nav_ros.settings import values
from hybrid_nav_ros.sim.entries import whole_number
from hybrid_nav_ros.sim.scenario import MAX_SEED, find_scenario, load_scenario
from hybrid_nav_ros.sim.simulation import SPEEDS
from hybrid_nav_ros.tools.launch_logic.arguments import BUILT_IN, Given, read_path, with_defaults
from hybrid_nav_ros.tools.launch_logic.controller import Controller
from hybrid_nav_ros.tools.launch_logic.plan import PACKAGE, Host, Plan, Process, ros_arguments
from hybrid_nav_ros.tools.simulator.dock import PLACES


def plan_built_in(given: Given, host: Host) -> Plan:
    given = with_defaults(BUILT_IN, given)
    controller = Controller(given)
    speed = values.number('speed', given['speed'], *SPEEDS)
    file = find_scenario(read_path(given['scenario'])).absolute()
    scenario = load_scenario(file)
    start = scenario.start_pose
    seed = whole_number('seed', given['seed'] or scenario.seed, 0, MAX_SEED)
    if (dock := given['dock'].lower()) not in PLACES:
        raise unknown_name('dock', dock, PLACES)
    if controller.takes_default_goal:  # this simulator's odometry starts in scenario coordinates
        controller.send_to(goal=scenario.goal)
        if scenario.waypoints:
            controller.send_to(waypoints=scenario.waypoints)
    controller.set_clock(speed != 1, f'speed:={speed:g}')  # at speed 1 there is no /clock
    simulator = Process(PACKAGE, 'simulator', controller.namespace, ros_arguments({
        'scenario': str(file), 'model': controller.model, 'speed': speed, 'dock': dock,
        'seed': seed}))
    return Plan([simulator, *controller.processes(host)],
                warnings=[*controller.warnings, *scenario.warnings],
                notes=[f'{scenario.name}: the robot starts at ({start.x:g}, {start.y:g}) in room'])
