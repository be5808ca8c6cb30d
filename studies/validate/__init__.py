"""Accuracy studies that are too long for the test suite."""
