"""Where a search's work runs: in this process, on the machine's cores, or on a Dask cluster."""
