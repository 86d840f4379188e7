"""Errands in a building that is remembered.

    Errands     what the node holds, and steps
      Keeper    saves the building, on a thread of its own
      Plan      shows it in RViz
      Round     goes to places in turn
      Charging  goes to the dock in time, by the `Gauge`
      Desk      serves `hybrid-nav go` and `hybrid-nav place`, which speak `protocol.py`
"""
