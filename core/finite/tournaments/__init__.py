"""Every pair of thousands of norms: what is asked for, what is simulated, and what follows from it.

A tournament is an experiment with three lengths of run. `Standings` looks at the runs that have been played, and gives
the `Work` that is missing: first the short runs, and then those of the leaders. A block packs its norms into `Pairs`, a
kernel with a population in each bit. All answers follow from the `Rates` of fixation, in `evolve/competition.py`.
"""
