"""Whether NOMA still pays on a radio that a car could have."""
