"""Wear forecasts that learn from similar parts, and their backtests."""
