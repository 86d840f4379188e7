"""From scans and poses to points, discs and spheres, and what is remembered of them.

    scan → view → match → sight → movers → store → discs → surroundings

1. View. Each beam is placed by the heading that the robot had when it was measured. Messages
   are dated by their arrival, so clocks need not agree.
2. Match. Every 0.3 m or 0.3 rad, the view is aligned with earlier ones. That corrects the wheels,
   and gives the `room` frame.
3. Sight. One test says what a view shows of a place. It is "free" if the beams round it came
   back from further off, and "taken" if they came back from there. It is "silent" if nothing
   answers near it, which is weak evidence. Otherwise it is "unknown". No return is not free.
4. Movers. A thing of any size moves if it is where the floor was free a moment ago, or if the
   floor is now free where it was. Each track has one score, which grows while that goes on and the
   thing makes progress. Above a level it is "sure". Nothing counts where something has stood.
   Someone who stops stays a mover while their legs are seen; a parked cart does for about 25 s.
5. Store. All other returns are kept, one for each 5 cm cell, with marks for glass, bumps and
   the dock. A return is forgotten in about a second once it is seen free, and in about 3 s if it is
   silent close by. Its place is remembered for 10 s more, so a chair leg that blinks stays still.
6. Shape never makes a mover. What looks like two shins, one in front of furniture, or a
   TurtleBot's posts gets room for its toes, except where that would shut a gap. A goal within
   that room is stopped short of.

The guard gets every scan, and so do the movers when anything is about. The store takes one every
0.6 s, or sooner if it changes fast, and checks what has fallen silent against each. It holds 30,000
points within 40 m; the farthest go first.
"""
