"""The order of stages, for a project and for a portfolio."""
