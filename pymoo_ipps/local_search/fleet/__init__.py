"""The search for a fleet of vehicles, whose routes no move through a decoder can see."""
