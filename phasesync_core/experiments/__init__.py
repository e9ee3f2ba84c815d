"""Settings and results of every experiment, grouped by paper."""
