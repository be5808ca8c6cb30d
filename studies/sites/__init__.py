"""Simulated and published sites to run."""
