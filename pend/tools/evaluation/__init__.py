"""Measuring accuracy on labelled ink."""
