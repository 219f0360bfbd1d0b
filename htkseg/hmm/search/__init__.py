"""Likelihoods, best paths and posteriors in Python. Both engines and the pipeline use them."""
