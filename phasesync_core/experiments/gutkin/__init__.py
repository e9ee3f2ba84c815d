"""Gutkin, Ermentrout and Reyes: PRCs, PSTHs and adaptation."""
