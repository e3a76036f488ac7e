"""A module for each family of objectives, and their evaluation in the kernels."""
