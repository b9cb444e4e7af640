"""A campaign: a plain tube and its inserts on one rig, from their rows to the results of a paper.

The steps are `rows` (read them), `geometry` (which inputs, which family), `ratios` and `plain_check` (against the
plain tube), `correlations` and `literature`. `result` holds the outcome, which `findings` and `tables` put into words.
"""
