"""Reading observations from tables, and from NetCDF or Zarr."""
