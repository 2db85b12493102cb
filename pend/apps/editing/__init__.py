"""Editing text with the pen, for the pad and the panel. Nothing here needs numpy."""
