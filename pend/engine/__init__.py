"""The line buffer, the pipeline, the recogniser and teaching."""
