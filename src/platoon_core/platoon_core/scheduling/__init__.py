"""Who decides a slot, and the check on what is decided."""
