"""Measures of what is in a sequence."""
