"""The library functions: one for each command, with its result."""
