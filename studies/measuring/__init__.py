"""Timing, scoring and printing."""
