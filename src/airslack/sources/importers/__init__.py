"""Readers of real traffic, airspace and delays, and models for what those files lack."""
