"""The generated pages of the docs."""
