"""From X to times."""
