"""The benchmark: `python -m benchmarks`, or `make benchmark`."""
