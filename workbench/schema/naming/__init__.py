"""Step 1: name the columns. Each header is split into a name and a unit, and looked up in the glossary."""
