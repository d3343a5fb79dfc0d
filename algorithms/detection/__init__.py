"""Classifiers and detectors."""
