"""What `pend bench` measures."""
