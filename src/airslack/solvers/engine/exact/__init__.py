"""Searches that decide: enumeration by reduced cost, the integer program, infeasibility."""
