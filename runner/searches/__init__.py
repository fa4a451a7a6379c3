"""Starts the runs that hold norms: searches under public and private opinions, sweeps and imports."""
