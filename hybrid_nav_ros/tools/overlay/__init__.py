"""The figure of `hybrid-nav plot`."""
