"""Any pen that describes its reports in a HID report descriptor."""
