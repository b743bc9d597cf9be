"""Independent methods that the tests and benchmarks compare tcell with."""
