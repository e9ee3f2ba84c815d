"""Troyer (2006): synchrony after a step of input to integrate-and-fire cells."""
