"""Graph algorithms that several evaluators and searches share."""
