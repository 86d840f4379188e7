"""What the robot can be told to do. The Dispatcher runs one of these at a time."""
