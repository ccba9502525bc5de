"""The experiments of the paper's Section V, their figures, and a verdict on each of its claims."""
