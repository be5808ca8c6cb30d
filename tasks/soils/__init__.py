"""Soil values from the project file and the lab."""
