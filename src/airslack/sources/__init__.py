"""Where scenarios come from: the generator and the importers."""
