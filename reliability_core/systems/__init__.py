"""Systems: structure, failure counts, load and strength."""
