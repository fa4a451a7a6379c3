"""`simulate` and `evolve`: experiments with finite populations, at one point or on a grid."""
