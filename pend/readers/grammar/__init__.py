"""The reader `grammar`, after Parizeau and Plamondon (1995)."""
