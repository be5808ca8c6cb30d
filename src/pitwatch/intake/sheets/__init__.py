"""A grid's titles, header and body, and what they mean."""
