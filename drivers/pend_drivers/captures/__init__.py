"""Files of what a device sent, one module a format. `reader` plays any of them."""
