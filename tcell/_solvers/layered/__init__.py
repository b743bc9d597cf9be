"""Elements in horizontal layers, for a cross-section with open sides, slabs or a thick septum."""
