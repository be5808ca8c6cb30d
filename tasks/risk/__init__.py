"""The risk matrix and each wall's grade."""
