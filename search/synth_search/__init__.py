"""Proposes designs; prints nothing and reads no files. Internal: import `synth` instead."""

# Here, so that checking an option loads no engine.
STRATEGIES = ("auto", "greedy", "local", "exact", "ilp")
