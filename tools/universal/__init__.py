"""Trains the network of the shipped model `universal`."""
