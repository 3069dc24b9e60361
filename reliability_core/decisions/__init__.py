"""What a fleet decides from its records: when to replace, what differs, which vehicles stand out."""
