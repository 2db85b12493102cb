"""Gestures and taught symbols."""
