"""Tells people what they must know, whatever else fails."""
