"""Judging chaotic flows: whether runs have parted, and whether their statistics differ."""
