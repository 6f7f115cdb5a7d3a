"""Bathymetry, starts and forcing from users' files, fitted to the model's grid."""


class MisfitError(Exception):
    """What is wrong with one variable. The file and the key are added where it is caught."""
