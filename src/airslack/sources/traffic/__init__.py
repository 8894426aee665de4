"""Formats of traffic, a module each."""
