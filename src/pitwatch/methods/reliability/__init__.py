"""Failure probabilities of any limit state."""
