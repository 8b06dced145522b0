"""Studies: their config, their stored results and what follows from those."""
