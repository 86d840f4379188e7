# The named places of a building, as [x, y, yaw] in the room frame (m, m, rad).
# You may add, move, rename and remove places, also while the node runs. Comments are not kept.
format: 1
save: "f8ead91627a744be9b9a38b2a67dba88"
places:
  "door": [2.385, 2.284, 0.041]
  "hall": [0.000, 0.000, 0.000]
  "küche": [4.593, -1.180, 1.454]
