"""The reader `shape-vectors`, after Rao, "Script recognition" (1994)."""
