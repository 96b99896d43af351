"""Speed of the solvers against their peers. Run with `python -m benchmarks`."""
