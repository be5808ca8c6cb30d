"""Tables: alarms."""

import pandera.pandas as pa

TABLES: tuple[pa.DataFrameSchema, ...] = ()
