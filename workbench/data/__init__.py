"""Users' tables, the curated catalogue, synthetic samples, lab reduction and grid convergence."""
