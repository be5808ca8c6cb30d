"""The layouts that monitoring files come in."""
