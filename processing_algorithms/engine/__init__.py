"""The engine's process: finding its Python, installing its packages, running it and ending it."""
