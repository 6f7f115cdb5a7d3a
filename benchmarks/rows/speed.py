"""The cost of a step on one core."""

import math

from benchmarks.bench import Bench, per_cell
from benchmarks.experiments import MATCHED_SIZE, ROOT, label, resized
from benchmarks.figure import draw
from benchmarks.peers.environment import veros_seconds
from benchmarks.report import at_least, at_most, show

_GRIDS = {"C": {}, "A": {"grid.staggering": "A"}}
_SIZES = [(64, 64, 16), MATCHED_SIZE, (256, 256, 32), (512, 512, 32)]
_SIZES_FOR_VEROS = 2  # The larger ones would take minutes, and tens of gigabytes.
# The least that a step can do is to read and write two time levels of four fields.
_BYTES_HELD, _BYTES_MOVED = 64, 128
# The step is within quasi-AB2's limit for the hydrostatic waves too.
_LID = {"free_surface": {"method": "rigid_lid"}, "time.stepper": "ab2", "time.dt": 200}
_COASTAL = {
    "domain.x_boundary": "wall",
    "domain.open_edges": ["west", "east", "north"],
    "tides": [{"constituent": "M2", "amplitude": 0.1}],
    "rivers": [{"i": 8, "j": 0, "discharge": 1500}],
    "physics.vertical_mixing": "k_epsilon",
    "physics.bottom_roughness": 0.005,
    "physics.diffuse_along": "level_surfaces",
    "advection.vertical": "adaptive_implicit",
}


def against_veros(bench: Bench) -> None:
    """One core, on both grids, against Veros on JAX."""
    size = bench.size(MATCHED_SIZE)
    own = {grid: bench.step_seconds(size, changes) for grid, changes in _GRIDS.items()}
    for grid, seconds in own.items():
        show(f"{grid} grid, {label(size)}, per cell and step", per_cell(seconds, size), "ns")
    at_most("A grid over C grid", own["A"] / own["C"], "times", 1.2)
    veros = veros_seconds(bench, size)
    show("Veros on JAX, per cell and step", per_cell(veros, size), "ns")
    at_least("Veros over the C grid (the aim beyond is 34)", veros / own["C"], "times", 17)
    show("Veros over the A grid", veros / own["A"], "times")


def sizes(bench: Bench) -> None:
    """Time per cell against size, and the figure."""
    grids, curves = [bench.size(size) for size in _SIZES], {}
    for grid, changes in _GRIDS.items():
        curve = {size: per_cell(bench.step_seconds(size, changes), size) for size in grids}
        for size, cost in curve.items():
            show(f"{grid} grid, {label(size)}, per cell and step", cost, "ns")
        spread = max(curve.values()) / min(curve.values())
        at_most(f"{grid} grid, slowest over fastest", spread, "times", 1.5)
        curves[f"modesplit, {grid} grid"] = curve
    rates = bench.probe("triad", sizes=[_BYTES_HELD * math.prod(size) for size in grids])
    floor = {size: 1e9 * _BYTES_MOVED / rate for size, rate in zip(grids, rates, strict=True)}
    for (size, cost), rate in zip(floor.items(), rates, strict=True):
        ratio = per_cell(bench.step_seconds(size), size) / cost
        remark = f"triad at {rate / 1e9:.0f} GB/s; the C grid takes {ratio:.1f} times this"
        show(f"bandwidth floor, {label(size)}", cost, "ns", remark)
    veros = {size: per_cell(veros_seconds(bench, size), size) for size in grids[:_SIZES_FOR_VEROS]}
    for size, cost in veros.items():
        show(f"Veros on JAX, {label(size)}, per cell and step", cost, "ns")
    path = (bench.folder if bench.small else ROOT / "docs") / "performance.png"
    draw({**curves, "Veros on JAX": veros, "Memory-bandwidth floor": floor}, path)
    print(f"  drew {path}")


def nonhydrostatic(bench: Bench) -> None:
    """The matched set-up under a rigid lid, with quasi-AB2."""
    size = bench.size(MATCHED_SIZE)
    show(f"hydrostatic, {label(size)}", per_cell(bench.step_seconds(size, _LID), size), "ns")
    seconds = bench.step_seconds(size, {**_LID, "physics.hydrostatic": False})
    at_most(
        f"non-hydrostatic, {label(size)}, per cell and step", per_cell(seconds, size), "ns", 100
    )


def coastal(bench: Bench) -> None:
    """The matched set-up with open edges, a tide, a river and k-epsilon."""
    size = bench.size(MATCHED_SIZE)
    plain, seconds = bench.step_seconds(size), bench.step_seconds(size, _COASTAL)
    show(f"every coastal process, {label(size)}, per cell and step", per_cell(seconds, size), "ns")
    at_most("over the plain step", seconds / plain, "times", 2)


def tiny_step(bench: Bench) -> None:
    """A step of 16x16x4 cells, with its checks."""
    for name, changes in {"30": {}, "auto": {"free_surface.substeps": "auto"}}.items():
        at_most(f"substeps: {name}", 1e6 * bench.step_seconds((16, 16, 4), changes), "µs", 150)


def single_precision(bench: Bench) -> None:
    """The speed and the error of float32."""
    size = bench.size(MATCHED_SIZE)
    seconds = bench.step_seconds(size, {"precision": "float32"})
    show(f"C grid, {label(size)}, per cell and step", per_cell(seconds, size), "ns")
    show("float64 over float32", bench.step_seconds(size) / seconds, "times")
    for fields, error in bench.probe("rounding", changes=resized(size)).items():
        show(f"relative error after a day: {fields}", error)
