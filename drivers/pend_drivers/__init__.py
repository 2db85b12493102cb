"""Bytes from tablets, turned into samples. Imports nothing from pend.

`serial`, `hid` and `evdev` each hold a pure decoder and a link that opens the device. `tracker`
cleans what any decoder gives, and `captures` plays files through the same decoders.
"""
