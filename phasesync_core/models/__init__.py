"""Cell models: equations, constants and their source, one cell a file."""
