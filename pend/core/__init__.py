"""What every other folder builds on: errors, paths, settings, events, ink and numba helpers."""
