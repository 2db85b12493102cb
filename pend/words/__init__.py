"""From the lattice to ranked words, with the help of a language."""
