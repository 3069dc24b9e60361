"""The wire formats of trackers and providers, read into messages. Nothing here writes to the database."""
