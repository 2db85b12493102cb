"""The training of the pack `pend-arabic`. All ink here is mirrored, and runs to the right."""
