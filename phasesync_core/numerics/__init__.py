"""Steppers, event location, random streams, and the compiling and threading of kernels."""
