"""Proved limits on what more links can do, from the cuts that they would have to cross."""
