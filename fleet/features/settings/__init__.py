"""The pages of the fleet's settings."""
