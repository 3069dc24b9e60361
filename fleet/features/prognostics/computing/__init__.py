"""What the workers compute. Only they import it, and with it the engines."""
