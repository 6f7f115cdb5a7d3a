"""Long-lived Dask workers, on this machine or under MPI."""
