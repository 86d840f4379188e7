"""The Create 3's dock, hazard sensors and e-stop. These modules need irobot_create_msgs."""
# Only a Create 3 has these topics. The stock republisher passes on the first two.
CREATE3_TOPICS = ('dock_status', 'wheel_status', 'kidnap_status', 'hazard_detection')
NO_HAZARDS = 'nobody publishes hazard_detection, so bumps and cliffs are not marked'
RELAY_HAZARDS = ('with a discovery server, and on Jazzy, uncomment the lines for hazard_detection '
                 "and kidnap_status under robot_publishers in create3_republisher's parameter file "
                 'on the Raspberry Pi, and restart the robot')
SERVER_WAIT = 60.0  # s for an action's client to find the base: twice what owners report
