"""The hydrostatic Boussinesq primitive equations with a free surface."""
