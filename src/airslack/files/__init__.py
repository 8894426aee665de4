"""Reading tables, settings and maps as people save them, and writing without loss."""
