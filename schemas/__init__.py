"""Every table and the project file: the one place that names a column or a key."""
