"""From a file as people save it to records: read, map, parse, compare with what is stored, publish."""
