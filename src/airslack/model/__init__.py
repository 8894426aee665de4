"""Scenarios, events and solutions as validated, immutable values."""
