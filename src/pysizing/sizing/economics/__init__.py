"""Sizing for the least cost over a system's life, and among the sizes that can be bought."""
