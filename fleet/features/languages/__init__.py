"""Each person's choice of language."""
