"""The Create 3's dock, hazard sensors and e-stop. These modules need irobot_create_msgs."""
NO_HAZARDS = 'nobody publishes hazard_detection, so bumps and cliffs are not marked'
RELAY_HAZARDS = ('with a discovery server, and on Jazzy, uncomment the lines for hazard_detection, '
                 'kidnap_status, wheel_status and dock_status under robot_publishers in '
                 "create3_republisher's parameter file on the Raspberry Pi, and restart the robot")
