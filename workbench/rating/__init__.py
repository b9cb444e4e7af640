"""Rate a tube, a collector or a thermosyphon, from a case."""
