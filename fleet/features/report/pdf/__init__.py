"""The director's report as a PDF."""
