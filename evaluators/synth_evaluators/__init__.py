"""What a network design is, and what it is worth. Internal: import `synth` instead."""
