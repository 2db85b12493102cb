"""The Reader protocol, and a folder for each reader."""
