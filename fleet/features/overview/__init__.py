"""The first page, which gathers the other features' figures."""
