"""Infinite populations of several strategies, whose shares follow the replicator equation.

A `Game` gives the payoffs of any mixture. A `Survey` looks for mixtures whose reputations have several stable states,
or none. If there are none, orbits carry the reputations along by Newton's method. Otherwise each step ends with a
solution from the even start. The `Register` seeks rest points face by face, and names the end of each orbit. Together
that is a `Portrait`.
"""
