"""Forecasts, reliability and risk grades for deep excavations and tunnel faces."""

__version__ = "0.1.0"
