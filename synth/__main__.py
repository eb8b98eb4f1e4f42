"""`python -m synth` is the `synth` command."""

from .cli import main

if __name__ == "__main__":
    main()
