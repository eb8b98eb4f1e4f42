"""What a search runs on: its state, the search tree, checkpoints and workers."""
