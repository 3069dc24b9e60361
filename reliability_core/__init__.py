"""The engine: numbers in, frozen results out."""
