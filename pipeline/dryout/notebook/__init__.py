"""What the Python API needs to be at home in a notebook: input from memory, and results that show themselves."""
