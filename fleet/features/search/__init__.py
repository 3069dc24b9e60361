"""One search over what the features register in their `search` modules."""
