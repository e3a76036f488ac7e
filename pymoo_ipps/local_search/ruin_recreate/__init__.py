"""Moves that take jobs out of the sequence and put them back."""
