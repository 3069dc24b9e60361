"""Codes the jobs' text into system, component, position and action."""
