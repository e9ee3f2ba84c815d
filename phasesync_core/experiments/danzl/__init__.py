"""Danzl et al.: uncoupled cells bunch in phase under independent Poisson kicks."""
