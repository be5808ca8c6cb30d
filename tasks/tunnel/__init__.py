"""Each tunnel face's pressures."""
