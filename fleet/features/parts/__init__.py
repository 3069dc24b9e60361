"""Components, their lives and when to replace them."""
