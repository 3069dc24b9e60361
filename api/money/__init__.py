"""The routes of costs, warranty, the budget and replacement."""
