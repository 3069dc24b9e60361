"""The working hours and holidays of depots."""
