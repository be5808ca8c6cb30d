"""Soil parameters from lab results, and frost-heave grades."""
