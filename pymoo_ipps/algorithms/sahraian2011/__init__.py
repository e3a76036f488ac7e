"""The method of Sahraian et al. (2011)."""
