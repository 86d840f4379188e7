"""Driving to one goal. Begin with `phases.py`, and then read `trip.py`.

    Trip        is in one phase, notices events, and acts on its phase
      Router    finds which way round, and says what blocks the way
        Queue   waits for someone who stands in the only way
        Ladder  holds what to try next when no route reaches the goal
      Steering  asks the law for u
      Patience  decides when to give up
"""
