"""Alarm rules on monitoring records."""
