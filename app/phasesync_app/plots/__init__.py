"""Plots: how a page declares one, and how it is drawn live and for export."""
