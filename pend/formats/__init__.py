"""The ink types, and one module a file format."""
