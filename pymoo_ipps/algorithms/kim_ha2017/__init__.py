"""The method of Kim and Ha (2017)."""
