"""A module for each rule: its arrays, and what it adds to an operation's start."""
