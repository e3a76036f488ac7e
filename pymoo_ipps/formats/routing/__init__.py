"""From cells to a shop and back: the routing table, and the sheets beside it."""
