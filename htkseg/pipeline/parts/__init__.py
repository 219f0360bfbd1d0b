"""Recordings that are aligned in parts: cutting long ones, and joining the results."""
