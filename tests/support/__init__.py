"""What tests and benchmarks share: data, scenes, and an analyst who drives the window."""
