"""When the shop log and each vehicle were observed: as people gave it, or inferred from the log's pace."""
