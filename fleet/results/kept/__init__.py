"""Views of a large fleet that are worked out once, and renewed by workers while people open them."""
