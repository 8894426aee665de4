"""What work may spend on this machine: its time, its cores and its memory."""
