"""The self-organising map of stroke shapes."""
