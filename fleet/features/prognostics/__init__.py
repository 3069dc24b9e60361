"""What signals say of the future: early warning, learned life, and what will fail next."""
