"""The daily sheet and the calculation report, from the same blocks as the page."""
