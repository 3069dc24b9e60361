"""What lies ahead of a fleet: the spares that it will use, and how ready it will be."""
