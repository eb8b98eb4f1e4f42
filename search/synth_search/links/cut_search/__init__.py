"""Choosing many links on the cut sum, which costs far less than a score. Only finalists are scored."""
