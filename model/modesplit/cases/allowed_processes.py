"""Groups of the ocean's processes, from which each exact solution lists those that it allows.

The groups are spelt out, and never derived from the registry. A process that is added later is
then in none of them, and withholds every solution until someone shows that it leaves one exact.
"""

# The linear equations without mixing or forcing.
WAVES = frozenset({"rotation", "internal waves", "surface waves"})
# The same, in a basin that is open to the sea.
OPEN_SEA = WAVES | {"open edges"}
# These do nothing to a flow that is the same everywhere on a level.
HORIZONTAL_VISCOSITY = frozenset(
    {"Laplacian viscosity", "Smagorinsky viscosity", "biharmonic viscosity"}
)
# These do nothing to water of one temperature and salinity.
TRACER_MIXING = frozenset({"horizontal diffusion", "vertical diffusion", "convection"})
# These do nothing to water at rest.
_PLAIN_FRICTION = HORIZONTAL_VISCOSITY | {"vertical viscosity", "linear drag", "quadratic drag"}
FRICTION = _PLAIN_FRICTION | {"logarithmic drag"}
# What a plug-in's `exact` answers for itself, unless its case lists its own processes.
PLUGIN_DEFAULT = WAVES | _PLAIN_FRICTION | TRACER_MIXING | {"advection"}
