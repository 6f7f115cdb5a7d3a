"""Stencil formulas, differentiated and compiled as a run starts. Knows no physics."""
