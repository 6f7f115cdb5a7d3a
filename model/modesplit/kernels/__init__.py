"""How compiled code is written here: decorators, row pointers and tiles. Knows no physics."""

from modesplit.kernels.compilation import (
    by_kind,
    callable_in_kernels,
    compiled,
    inlined,
    outlined,
    seconds_compiling,
    threaded,
)
from modesplit.kernels.frozen import Frozen, freeze, thaw
from modesplit.kernels.pack_arithmetic import where
from modesplit.kernels.packs import packs, prefetch
from modesplit.kernels.rows import Row, row_at, share
from modesplit.kernels.scratch_rows import Stack, Temporary, rows_needed, scratch
from modesplit.kernels.tiles import Tile, Tiling, make_tiling, piece_of, row, tile_of, tiled

__all__ = [
    "Frozen",
    "Row",
    "Stack",
    "Temporary",
    "Tile",
    "Tiling",
    "by_kind",
    "callable_in_kernels",
    "compiled",
    "freeze",
    "inlined",
    "make_tiling",
    "outlined",
    "packs",
    "piece_of",
    "prefetch",
    "row",
    "row_at",
    "rows_needed",
    "scratch",
    "seconds_compiling",
    "share",
    "thaw",
    "threaded",
    "tile_of",
    "tiled",
    "where",
]
