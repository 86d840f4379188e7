"""A stored building, for people and for other programs."""
