"""Tyres, engines and other parts with a serial number, and where each has been fitted."""
