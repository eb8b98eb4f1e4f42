"""Good plans without a solver. They start the solver off, and prove nothing."""
