"""Pictures of handwriting to untimed ink. Needs the extra `scan`."""
