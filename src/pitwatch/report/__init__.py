"""Tables to HTML."""
