"""The release board and shop entry."""
