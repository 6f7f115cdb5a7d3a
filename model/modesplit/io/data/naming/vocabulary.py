"""What other models and data sets call their variables. Names are matched in any case.

The sources of these names, units and signs are listed in docs/variable-names.md.
"""

from typing import NamedTuple


class Names(NamedTuple):
    """CF standard names, common names with the likeliest first, and whole long names."""

    standard: str = ""
    common: str = ""
    described: tuple[str, ...] = ()


# The eastward and the northward component of each vector, with the likeliest first.
_VELOCITIES = (
    "uo/vo uvel/vvel vozocrtx/vomecrty water_u/water_v u_eastward/v_northward uoce/voce un/vn"
)
_STRESSES = (
    "taux/tauy tauuo/tauvo tauu/tauv sustr/svstr utau/vtau sozotaux/sometauy stress_x/stress_y "
    "ocetaux/ocetauy exftaux/exftauy ustress/vstress fu/fv "
    "avg_iews/avg_inss metss/mntss ewss/nsss iews/inss"
)
COMPONENTS = [tuple(pair.split("/")) for pair in f"{_VELOCITIES} {_STRESSES}".split()]
OTHER_COMPONENT = {"u": "v", "v": "u", "tau_x": "tau_y", "tau_y": "tau_x"}


def _component(pairs: str, which: int) -> str:
    return " ".join(pair.split("/")[which] for pair in pairs.split())


def _by_name(**groups: str) -> dict[str, str]:
    return {name: label for label, names in groups.items() for name in names.split()}


def _stresses(*directions: str) -> str:
    ways = ("downward", "upward")
    return " ".join(f"surface_{way}_{along}_stress" for way in ways for along in directions)


KNOWN = {
    "depth": Names(
        "sea_floor_depth_below_geoid sea_floor_depth_below_mean_sea_level sea_floor_depth "
        "sea_floor_depth_below_sea_surface sea_floor_depth_below_reference_ellipsoid "
        "height_above_mean_sea_level height_above_reference_ellipsoid surface_altitude "
        "bedrock_altitude altitude",
        "deptho elevation bathy_meter h z bathymetry bathy topo topography altitude rose band1 "
        "band_data",
    ),
    "temperature": Names(
        "sea_water_conservative_temperature sea_water_potential_temperature sea_water_temperature",
        "bigthetao thetao temp theta votemper water_temp t_an t_mn t contemp ptemp toce tn",
        ("conservative temperature", "potential temperature", "temperature"),
    ),
    "salinity": Names(
        "sea_water_absolute_salinity sea_water_salinity sea_water_practical_salinity",
        "so salt sal vosaline s_an s_mn s abssalt absso soce sn",
        ("absolute salinity", "practical salinity", "salinity"),
    ),
    "u": Names(
        "sea_water_x_velocity eastward_sea_water_velocity",
        _component(_VELOCITIES, 0),
        ("zonal velocity",),
    ),
    "v": Names(
        "sea_water_y_velocity northward_sea_water_velocity",
        _component(_VELOCITIES, 1),
        ("meridional velocity",),
    ),
    "eta": Names(
        "sea_surface_height_above_geoid sea_surface_height_above_mean_sea_level "
        "sea_surface_height sea_surface_elevation sea_surface_height_above_geopotential_datum",
        "zos ssh zeta etan sossheig surf_el sshn ave_ssh",
        ("sea surface height",),
    ),
    "tau_x": Names(_stresses("eastward", "x"), _component(_STRESSES, 0), ("zonal wind stress",)),
    "tau_y": Names(
        _stresses("northward", "y"), _component(_STRESSES, 1), ("meridional wind stress",)
    ),
    "heat_flux": Names(
        "surface_downward_heat_flux_in_sea_water surface_downward_heat_flux_in_air "
        "surface_upward_heat_flux_in_air",
        "hfds shflux qnet net_heat_surface qt_oce qt sohefldo tohfls qtot oceqnet tflux exfqnet "
        "hflux fdh",
        ("net downward heat flux", "net upward heat flux", "surface net heat flux"),
    ),
    "freshwater_flux": Names(
        "water_flux_into_sea_water water_flux_out_of_sea_water surface_upward_water_flux "
        "water_flux_out_of_sea_ice_and_sea_water",
        "wfo empmr emp swflux eminusp prcme sowaflup emp_oce ocefwflx exfempmr",
    ),
}

# ERA5 has no net flux, but its terms. Each is named as a mean rate, by its newer and its older
# name, and then as an accumulation. All of them count downward.
ERA5_TERMS = {
    "heat_flux": {
        "net solar radiation": ("avg_snswrf", "msnswrf", "ssr"),
        "net thermal radiation": ("avg_snlwrf", "msnlwrf", "str"),
        "latent heat flux": ("avg_slhtf", "mslhf", "slhf"),
        "sensible heat flux": ("avg_ishf", "msshf", "sshf"),
    },
    "freshwater_flux": {
        "precipitation": ("avg_tprate", "mtpr", "tp"),
        "evaporation": ("avg_ie", "mer", "e"),
    },
}
ERA5_ACCUMULATIONS = ("ewss", "nsss", "ssr", "str", "slhf", "sshf", "tp", "e")

# The way that a flux counts, by its name. Qnet, hflux and TFLUX mean either, in different files.
FLUX_DIRECTIONS = _by_name(
    down="heat_flux hfds shflux net_heat_surface qt_oce qt sohefldo tohfls qtot oceqnet fdh "
    "freshwater_flux wfo prcme ocefwflx",
    up="exfqnet emp empmr swflux eminusp sowaflup emp_oce exfempmr",
)

# The units of a variable that has no attribute for them, where they are not the model's own.
USUAL_UNITS = _by_name(
    **{"kg m-2 s-1": "prcme sowaflup emp_oce ocefwflx avg_tprate mtpr avg_ie mer"}
)

# Which temperature or salinity a name stands for. `temp` and `salt` do not tell.
QUANTITIES = {
    "conservative": "bigthetao contemp",
    "potential": "thetao theta ptemp votemper",
    "in_situ": "t_an t_mn",
    "absolute": "abssalt absso",
    "practical": "so vosaline s_an s_mn",
}
