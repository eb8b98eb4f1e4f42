"""Proposes designs; prints nothing and reads no files. Internal: import `synth` instead."""
