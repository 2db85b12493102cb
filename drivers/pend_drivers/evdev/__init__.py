"""Any pen or touchpad for which the kernel has a driver."""
