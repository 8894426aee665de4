"""Many scenarios at once, and the paper's experiments."""
