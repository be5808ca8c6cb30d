"""Each wall as it is modelled, and its design response."""
