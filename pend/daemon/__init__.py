"""The daemon: sockets, sources and state, on one asyncio loop that sleeps while the pen does."""
