"""The pages that show who changed what."""
