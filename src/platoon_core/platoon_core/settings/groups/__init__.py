"""The settings, a class for each group. Their names are flat, since `Scenario` inherits them all.

A class's docstring heads its part of the reference page. New settings go after `KW_ONLY`, so that
the released ones keep their places as arguments.
"""
