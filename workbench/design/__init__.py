"""Decisions from a model: select a coil, optimise a geometry, plan the next experiment."""
