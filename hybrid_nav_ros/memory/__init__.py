"""What the robot keeps of a building: marks, named places, the chart, and their files."""
