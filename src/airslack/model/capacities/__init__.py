"""Capacity rows made into numbered counting blocks, and windows counted in them."""
