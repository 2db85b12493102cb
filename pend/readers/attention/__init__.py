"""The reader `attention`: a window that moves over the ink until it holds a letter."""
