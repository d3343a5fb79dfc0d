"""Preparing a scene."""
