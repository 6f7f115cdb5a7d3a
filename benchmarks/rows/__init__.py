"""The rows of the benchmark. Each starts processes, and prints figures beside targets."""
