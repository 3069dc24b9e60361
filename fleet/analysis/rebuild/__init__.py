"""Keeps the stored results in step with the records: `loading`, then `history`, then `*_entries`."""
