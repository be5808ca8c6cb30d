"""Limit and design pressures of a tunnel face."""
