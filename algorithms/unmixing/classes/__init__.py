"""Cover of classes that are each known by several examples."""
