"""Sharing one run among MPI ranks. A serial run is the case of one rank, and loads no MPI."""

from modesplit.parallel.blocks import HALO, PADDED, Block, DeferredPiece, Piece
from modesplit.parallel.team import ALONE, Team

__all__ = ["ALONE", "HALO", "PADDED", "Block", "DeferredPiece", "Piece", "Team"]
