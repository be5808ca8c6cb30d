"""One module for each part of the report. Each turns tables into blocks."""
