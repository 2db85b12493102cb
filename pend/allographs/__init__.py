"""From activity on the map to the lattice of allograph hypotheses."""
