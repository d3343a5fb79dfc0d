"""What lies over the cloud."""
