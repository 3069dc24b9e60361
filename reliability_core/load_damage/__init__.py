"""The life that a part has used, from the samples of its own signals."""
