"""Common variants of the shop. Each uses public names alone, and so is an example to copy."""
