"""From a file as people save it to records, and back."""
