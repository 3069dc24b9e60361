"""The list of vehicles, and each one's page."""
