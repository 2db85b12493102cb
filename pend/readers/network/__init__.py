"""The reader `network`: a recurrent network over the strokes, trained on many writers."""
