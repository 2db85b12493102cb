"""Any pen for which the kernel has a driver."""
