"""Alerts and reports by e-mail and webhook. A message is stored first, then sent until it arrives."""
