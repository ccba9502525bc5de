"""Tasks that stay whole, in pieces that are placed, sent, computed and returned. A call of a
user's program is such a task, of one piece."""
