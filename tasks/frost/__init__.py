"""Frost heave of the lab samples."""
