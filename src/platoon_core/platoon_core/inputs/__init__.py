"""Readers of the files that users bring. Every error names the file, and the line if it has one."""
