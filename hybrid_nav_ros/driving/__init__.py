"""From the surroundings to a command.

The `Dispatcher` steps one task of `tasks/`. A task that has a goal makes a trip of `trip/` to it.
Whatever moves the robot asks the `Pilot`, whose last step is the `Guard`.
"""
