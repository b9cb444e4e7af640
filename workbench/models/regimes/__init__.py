"""Find where the flow changes regime, from the rows themselves. docs/regimes.md gives the method.

`reading` reads each tube's limits from its own curve, for `regimes` and for a fit alike. `limits` then pools those
readings into a family's. All work in natural logarithms: u is ln Re, v is ln f, and `start` and `end` are the u at
which the transition starts and ends.
"""
