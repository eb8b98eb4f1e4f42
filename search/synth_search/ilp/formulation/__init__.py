"""Routing and buying capacity as a mixed-integer program: its data, variables, rows and goals."""
