"""The recurring work, a module per subject."""
