"""What only QGIS Desktop has: the menu, the message bar, the manual and runs from a button."""
