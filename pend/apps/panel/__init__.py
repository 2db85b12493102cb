"""The writing panel: a window above the others that shows the ink and takes corrections."""
