"""Running many games, on this machine or on a Dask cluster."""
