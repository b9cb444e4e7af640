"""The catalogue of what ships, family files, synthetic rows and fluids."""
