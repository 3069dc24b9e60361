"""A simulated fleet, drawn from known distributions, for the demo, the tests and the benchmarks."""
