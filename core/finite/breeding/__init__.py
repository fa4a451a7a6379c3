"""`climb --against`: breeds a newcomer that holds a whole field of norms.

The `Field` comes from a tournament's `Standings`. `Breeding.jobs` makes the jobs of each turn from the results of the
one before: a `Generation` for each island, and in the end a `Final` for each finalist. The engine asks a kind for its
`plans` one group of blocks at a time, which is how such a run can be resumed.
"""
