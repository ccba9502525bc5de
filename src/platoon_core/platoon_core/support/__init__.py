"""What the model stands on: errors, arrays, random streams, extras and the cache."""
