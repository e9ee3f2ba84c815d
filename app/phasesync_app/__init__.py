"""The dashboard, its exports and the command line."""
