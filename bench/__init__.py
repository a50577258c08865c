"""Long simulations and timings. ``make bench BENCH=name`` runs one; each exits 1 if it misses an aim."""
