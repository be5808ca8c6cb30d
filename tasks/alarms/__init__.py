"""Readings against their limits."""
