"""Each wall's back-analysis and forecast."""
