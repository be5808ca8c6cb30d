"""Content-addressed Parquet, cache keys and run manifests."""
