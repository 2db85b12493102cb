"""Storage of what one writer has taught."""
