"""Solutions that are built and not searched for."""
