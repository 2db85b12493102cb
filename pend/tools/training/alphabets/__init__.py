"""The networks for Cyrillic and Greek, which learn from words joined out of single letters."""
