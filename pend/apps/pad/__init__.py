"""The writing pad: a local web page, and the server between it and the daemon."""
