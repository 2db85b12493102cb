"""The programs that people use beside the daemon."""
