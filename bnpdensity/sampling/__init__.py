"""The driver: chains, seeds, burn-in, thinning, progress and interrupts."""
