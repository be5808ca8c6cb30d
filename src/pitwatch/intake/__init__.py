"""Bytes to tidy tables, with findings."""
