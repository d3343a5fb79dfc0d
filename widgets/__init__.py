"""Qt views: arrays and plain values in, signals out."""
