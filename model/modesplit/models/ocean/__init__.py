"""The Boussinesq equations: hydrostatic with a free surface or a lid, or non-hydrostatic."""
