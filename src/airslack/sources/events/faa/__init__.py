"""FAA (ATCSCC) advisories: split into messages, read by their labels, decided, and applied."""
