"""One object for each physical process. They are loaded with the settings, so they stay light.

A file here imports NumPy, Numba and the compiled kernels only inside the methods that use them.
"""
