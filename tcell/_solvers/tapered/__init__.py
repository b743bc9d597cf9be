"""Maxwell's equations in a closed cell with its tapers, by a reduced basis on the cross-section."""
