"""Holding the room frame to the walls, by matching each few scans to earlier ones."""
