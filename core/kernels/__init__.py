"""The compiled loops of the search. Private: `core.search` is the way in.

Kernels see a resident table as k² bytes, one per cell: 8·follow + lapse, where `follow` is the outcome of the
prescribed action and `lapse` that of D. Cooperating where it makes no difference is never stable, so a cell prescribes
C exactly when the two differ.
"""
