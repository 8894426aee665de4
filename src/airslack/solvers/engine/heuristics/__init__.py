"""Searches that find plans and prove nothing."""
