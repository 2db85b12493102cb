collect_ignore = ["inside"]  # `make guest` runs those
