"""Bringup of the platoon, and the platoon command."""
