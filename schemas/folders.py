"""Where a project keeps each kind of input. Imports no pandas."""

from pitwatch.schemas.instruments import kinds

FOLDERS = {"boreholes": "boreholes", "lab": "lab", **{table: f"monitoring/{table}" for table in kinds.KINDS}}

LARGEST_FILE_BYTES = 500_000_000
TOO_LARGE = f"is over the limit of {LARGEST_FILE_BYTES // 10**6} MB; split it"
