"""Which settings matter to a quasi-geostrophic run, and which it cannot start from."""

from collections.abc import Iterator

from modesplit.models.qg_waves.parameters import parameters_of, terms_of
from modesplit.settings import Settings, fields_of

# In these sections, a key has no effect unless it is named below.
_SECTIONS = ("grid", "domain", "physics")
_ALWAYS = (
    *("grid.nx", "grid.ny", "grid.nz", "grid.thicknesses"),
    *("domain.lx", "domain.ly", "domain.depth"),
    *("physics.f0", "physics.rho0", "physics.linear"),
)
_NEVER = (
    "rivers",
    *("advection", "forcing", "free_surface", "precision", "initial.levels"),
    *("time.staggered", "time.filtered", "time.mass_fixer"),
    *("time.coupling", "time.physics_interval"),
)


def keys_without_effect(settings: Settings) -> set[str]:
    """The keys that this run ignores."""
    own, terms = parameters_of(settings), terms_of(settings)
    effective = {
        **dict.fromkeys(_ALWAYS, True),
        "grid.stretching": settings.grid.thicknesses is None,
        "physics.beta": terms.eddies_evolve,
        "physics.vertical_diffusivity": not own.inviscid,
        "parameters.hyperdiffusivity": not own.inviscid,
        "parameters.hyperdiffusion_order": not own.inviscid and bool(own.hyperdiffusivity),
        "parameters.dispersion": terms.waves,
        "parameters.feedback": terms.waves and terms.nonlinear and terms.eddies_evolve,
        "time.stiff": terms.dissipation,
        "time.stiff_substeps": terms.dissipation,
    }
    keys = {key for name in _SECTIONS for key, _ in fields_of(getattr(settings, name), f"{name}.")}
    return {*_NEVER, *(key for key in {*keys, *effective} if not effective.get(key))}


def check_basin(settings: Settings) -> Iterator[str]:
    """A line for each setting that the equations cannot hold."""
    subject = f"the case {settings.case}"
    if not settings.physics.f0:
        yield "physics.f0: quasi-geostrophic flow needs rotation; it must not be 0"
    for key in ("domain.x_boundary", "domain.y_boundary"):
        if settings.value(key) != "periodic":
            yield f"{key}: {subject} is made of Fourier modes, so it must be periodic"
    if settings.domain.bathymetry:
        yield f"domain.bathymetry: {subject} has a flat bottom"
