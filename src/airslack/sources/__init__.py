"""Where days and their events come from: real files, generators, advisories and weather."""
