"""Parts with a serial number, whose age and wear follow them from place to place."""
