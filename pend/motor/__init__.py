"""From the pen's movement to strokes and their features."""
