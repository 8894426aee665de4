"""Scenarios and solutions as validated, immutable values. Imports no other part of airslack."""
