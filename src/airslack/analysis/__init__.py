"""What a plan means: its tables, reasons, bottlenecks and what-ifs."""
