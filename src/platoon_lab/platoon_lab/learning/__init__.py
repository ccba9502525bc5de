"""Environments to train agents in, and the classes that run those agents everywhere else."""
