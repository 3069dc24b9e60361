"""Data entry. Django's admin draws the lists and forms, and the services do every write."""
