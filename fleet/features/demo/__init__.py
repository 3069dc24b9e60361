"""A simulated fleet, drawn from known laws, for the demo, the tests and the benchmarks."""
