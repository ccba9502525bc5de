"""The level at which each energy queue starts, so that a run keeps its budget from slot 0."""
