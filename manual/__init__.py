"""The parts of the manual that are generated. `make docs` writes them."""
