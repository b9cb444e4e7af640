"""Decisions from a model: select a coil, optimise a geometry, rate a tube, plan the next experiment."""
