"""A linear model, and the solvers that can take it. Nothing here knows of networks."""
