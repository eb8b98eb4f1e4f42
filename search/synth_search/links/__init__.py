"""The searches that add and remove links."""
