"""The reader `kohonen`: Schomaker and Teulings as printed, on the map in `readers.kohonen`."""
