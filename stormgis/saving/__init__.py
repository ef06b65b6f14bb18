"""Putting a finished file in its place without destroying what the user made. QGIS loads this too."""
