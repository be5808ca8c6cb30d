"""What an excavation does to the ground behind its wall, and to the buildings on it."""
