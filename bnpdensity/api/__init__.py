"""The public functions, which translate their arguments into a prior and a kernel."""
