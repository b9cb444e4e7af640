"""Find where the flow changes regime, from the rows themselves."""
