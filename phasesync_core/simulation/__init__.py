"""Ensembles and event-driven networks."""
