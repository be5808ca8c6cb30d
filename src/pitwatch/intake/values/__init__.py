"""Cells of text to numbers, times and units."""
