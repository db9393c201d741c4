"""Benchmark inputs, as plain NumPy arrays and SciPy matrices: `public` data, and `generated` data."""
