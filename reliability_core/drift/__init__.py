"""Early warning: a condition signal that leaves what duty, like vehicles and its own past explain."""
