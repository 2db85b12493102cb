"""Rebuilding the model. The only package that imports torch."""
