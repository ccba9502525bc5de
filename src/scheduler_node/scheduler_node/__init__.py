"""Solves each slot and publishes the offloading command."""
