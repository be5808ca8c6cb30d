"""Tables: frost."""

import pandera.pandas as pa

TABLES: tuple[pa.DataFrameSchema, ...] = ()
