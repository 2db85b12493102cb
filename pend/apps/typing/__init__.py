"""Clients that bring the daemon's words to other programs. Nothing here imports the recogniser."""
