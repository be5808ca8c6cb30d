"""Each subject in a sentence or two. Nothing here draws, so nothing imports matplotlib."""
