"""What the fleet costs: its jobs, its other expenses, and owning it."""
