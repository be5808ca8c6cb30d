"""Back-analysis of a wall model from readings, and the forecast that follows."""
