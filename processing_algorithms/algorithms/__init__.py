"""Jobs and calculators as Processing algorithms: from parameters to arguments, and from the result to outputs."""
