"""Tables as people save them: rows, headings, units and times. Traces and task lists are tables."""
