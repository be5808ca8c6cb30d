"""Long validation studies and benchmarks."""
