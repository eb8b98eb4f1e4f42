"""The search for links and modules that carry every flow after any single failure."""
