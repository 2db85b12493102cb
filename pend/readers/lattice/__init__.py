"""From a lattice of letter probabilities to words, for the readers that make one."""
