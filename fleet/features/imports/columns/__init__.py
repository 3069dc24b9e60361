"""Maps a table's columns to ours, and types their values."""
