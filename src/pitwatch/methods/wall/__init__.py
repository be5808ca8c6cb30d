"""A staged wall, and its model as a beam on springs."""
