"""A boundary scorer that learns from corrected labels."""
