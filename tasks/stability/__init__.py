"""Each wall's stability checks."""
