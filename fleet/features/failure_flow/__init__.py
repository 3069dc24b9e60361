"""How often vehicles fail."""
