"""Each subject in a sentence or two."""
