"""From positions to flights: tracks are cleaned, cut, and given their airports."""
