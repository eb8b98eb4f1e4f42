"""Why a network fails: its weak points, the load after failures, and figures of its structure."""
