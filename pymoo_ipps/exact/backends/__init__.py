"""The solvers behind one interface. Nothing here knows of shops."""
