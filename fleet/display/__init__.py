"""How values, units and periods read to people, alike on a page, in a message and in an alert."""
