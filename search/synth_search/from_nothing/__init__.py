"""Design from nothing, where new links do most of the joining. docs/methods/from-nothing.md explains it."""
