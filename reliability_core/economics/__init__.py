"""Economics: upkeep with age, and when to replace a vehicle."""
