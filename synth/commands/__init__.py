"""One folder to a command. Its `__init__` holds the function, and loads nothing slow until that is called."""
