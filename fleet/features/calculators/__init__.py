"""Pages for every method of the catalogue, built from its declaration."""
