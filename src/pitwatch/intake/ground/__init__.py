"""Boring logs and lab results."""
