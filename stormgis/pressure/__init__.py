"""Water networks: connecting them, solving them with EPANET, and judging and sizing their pipes."""
