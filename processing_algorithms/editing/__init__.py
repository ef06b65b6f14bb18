"""The user's own layers: making them, and writing results into them. Nothing here needs the engine."""
