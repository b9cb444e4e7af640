"""Step 2: give the columns their roles in a fit, a prediction or a reduction."""
