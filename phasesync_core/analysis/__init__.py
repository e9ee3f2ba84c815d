"""Limit cycles, PRCs, densities, PSTHs, maps and measures of synchrony."""
