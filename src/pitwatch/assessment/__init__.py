"""Decides limits, alarms, grades and statuses. Its rules are plain functions from records to reasons."""
