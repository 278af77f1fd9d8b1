"""Checks on readings and on whole traces, and the count of what they find."""
