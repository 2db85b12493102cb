"""pend as a background service: installing it, and finding out why it does not work."""
