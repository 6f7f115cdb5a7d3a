"""How compiled code is written here: decorators, row pointers and tiles. Knows no physics."""

from modesplit.kernels.compilation import (
    by_kind,
    callable_in_kernels,
    compiled,
    inlined,
    seconds_compiling,
    threaded,
)
from modesplit.kernels.rows import Row, row_at, share
from modesplit.kernels.tiles import (
    Tile,
    Tiling,
    held,
    make_tiling,
    narrowed,
    piece_of,
    row,
    spare,
    tile_of,
    tiled,
)

__all__ = [
    "Row",
    "Tile",
    "Tiling",
    "by_kind",
    "callable_in_kernels",
    "compiled",
    "held",
    "inlined",
    "make_tiling",
    "narrowed",
    "piece_of",
    "row",
    "row_at",
    "seconds_compiling",
    "share",
    "spare",
    "threaded",
    "tile_of",
    "tiled",
]
