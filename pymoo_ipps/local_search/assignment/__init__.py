"""Options and branches under loads and tool limits, with no timing."""
