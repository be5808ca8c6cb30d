"""Other programs, and published problems, to compare with."""
