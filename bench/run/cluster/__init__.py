"""Running tasks on Dask distributed: `client` is our end, and `node` a Dask worker's."""
