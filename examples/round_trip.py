"""Undock, visit three places and dock again, with the TurtleBot 4's own library and no map.

    ros2 launch hybrid_nav_ros sim.launch.py scenario:=paper_arena goal:=[]
    python3 examples/round_trip.py
"""
import rclpy
from turtlebot4_navigation.turtlebot4_navigator import TurtleBot4Navigator

PLACES = [([1.0, 0.0], 90), ([1.0, 1.0], 180), ([0.0, 0.0], 180)]  # m, and degrees


def main() -> None:
    rclpy.init()
    navigator = TurtleBot4Navigator()
    navigator.waitUntilNav2Active(localizer='bt_navigator')  # there is no AMCL to wait for
    if navigator.getDockedStatus():
        navigator.undock()
    for position, heading in PLACES:
        pose = navigator.getPoseStamped(position, heading)
        pose.header.frame_id = 'room'  # in place of map: it needs no localisation
        navigator.startToPose(pose)
    navigator.dock()
    rclpy.shutdown()


if __name__ == '__main__':
    main()
