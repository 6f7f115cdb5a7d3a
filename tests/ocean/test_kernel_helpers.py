"""What kernels are written with: arithmetic on packs, frozen tuples and named scratch rows.

Each kernel is run compiled, and as the plain Python that it is when the JIT is off.
"""

import math
import runpy
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

from modesplit.kernels import (
    Row,
    Stack,
    Temporary,
    freeze,
    make_tiling,
    packs,
    row_at,
    rows_needed,
    scratch,
    thaw,
    tile_of,
    tiled,
    where,
)

POINTS = 16


def run_both_ways(body, tiling, *arguments, rows):
    """The results of a kernel whose last argument they are, compiled and in Python."""
    results = np.zeros((2, rows, POINTS), tiling.scratch.dtype)
    tiled(body)(tiling, *arguments, results[0])
    with np.errstate(invalid="ignore"):
        body(getattr(tile_of, "py_func", tile_of)(tiling, 0, 0), *arguments, results[1])
    return results


def every_function(tile, values, results):
    for i in packs(0, tile.points):
        a, b = row_at(values, 0, 0)[i], row_at(values, 1, 0)[i]
        answers = (
            where(a < b, 1.0, 0.0),
            where(a <= b, 1.0, 0.0),
            where(a > b, 1.0, 0.0),
            where(a >= b, 1.0, 0.0),
            where(a == b, 1.0, 0.0),
            where(a != b, 1.0, 0.0),
            where((a < 0) | ~(b < 1.0), a, 0.1),
            where(((a > 0.0) ^ (b > 0.0)) & (tile.points > 0), a, b),
            min(a, b),
            max(0.5, a, b),
            np.minimum(a, b),
            np.maximum(a, 0.5),
            math.sqrt(abs(a)),
            np.sqrt(np.abs(b)),
            math.exp(a),
            np.exp(b),
        )
        for number in range(len(answers)):
            row_at(results, number, 0)[i] = answers[number]


@pytest.mark.parametrize("precision", [np.float64, np.float32])
def test_functions_of_packs_agree_with_python(precision):
    values = np.random.default_rng(0).normal(size=(2, POINTS)).astype(precision)
    values[:, :4] = [[1.5, np.nan, 2.0, np.inf], [1.5, 1.0, np.nan, -np.inf]]
    tiling = make_tiling(0, POINTS, dtype=precision)
    compiled, plain = run_both_ways(every_function, tiling, values, rows=16)
    np.testing.assert_array_equal(compiled[:-2], plain[:-2])
    # Libraries round the exponential differently.
    np.testing.assert_allclose(compiled[-2:], plain[-2:], rtol=4 * np.finfo(precision).eps)


class Inner(NamedTuple):
    count: int
    values: np.ndarray


class Outer(NamedTuple):
    absent: None
    factor: float
    parts: tuple


def read_frozen(tile, outer, results):
    for number in range(len(outer.parts)):
        count, _ = thaw(outer.parts[number])
        values = row_at(outer.parts[number].values, 0, 0)
        for i in packs(0, tile.points):
            row_at(results, number, 0)[i] = outer.factor * values[i] + count * outer.parts[0].count


def test_a_frozen_tuple_is_read_by_its_attributes_and_its_arrays_stay_live():
    values = np.zeros((1, POINTS))
    outer = freeze(Outer(None, 0.5, (freeze(Inner(2, values)), freeze(Inner(3, values + 8)))))
    values += 6
    for results in run_both_ways(read_frozen, make_tiling(0, POINTS), outer, rows=2):
        np.testing.assert_array_equal(results, [[3 + 4] * POINTS, [4 + 6] * POINTS])


class OperatorRows(NamedTuple):
    kept: Row
    passing: Temporary
    levels: Stack


class SweepRows(NamedTuple):
    operators: tuple[OperatorRows, OperatorRows]
    passing: tuple[Temporary, Temporary]


def number_the_rows(tile, results):
    rows = scratch(tile, SweepRows)
    x, y = rows.operators
    lasting = x.kept, y.kept, x.levels[0], x.levels[2], y.levels[0], y.levels[2]
    every = (*lasting, x.passing, rows.passing[0], rows.passing[1])
    for number in range(len(every)):
        every[number][0] = number
    for number in range(len(every)):
        results[number, 0] = every[number][0]


def test_only_the_temporaries_of_different_layouts_share_memory():
    assert rows_needed(SweepRows, depth=3) == 2 + 2 + 2 * 3
    tiling = make_tiling(0, POINTS, spare_rows=10)
    for results in run_both_ways(number_the_rows, tiling, rows=9):
        assert list(results[:, 0]) == [0, 1, 2, 3, 4, 5, 7, 7, 8]
    with pytest.raises(IndexError, match="too few spare rows for SweepRows"):
        tiled(number_the_rows)(make_tiling(0, POINTS, spare_rows=5), np.zeros((9, POINTS)))


def test_the_manuals_kernel_gives_what_it_says(tmp_path):
    page = Path(__file__).parents[2] / "docs" / "kernels.md"
    example = tmp_path / "example.py"
    example.write_text(page.read_text().split("```python")[1].split("```")[0])
    np.testing.assert_allclose(runpy.run_path(str(example))["result"], 3 * 10 * 0.5)
