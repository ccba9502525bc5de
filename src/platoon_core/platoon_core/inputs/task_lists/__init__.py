"""Tables of tasks, and the slots in which those join their vehicles."""
