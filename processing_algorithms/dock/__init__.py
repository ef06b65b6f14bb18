"""The docked profile: it follows the selected pipes, edits them, and runs their design again."""
