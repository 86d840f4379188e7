"""Finding and following whatever moves, of any size."""
