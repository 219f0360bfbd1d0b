"""Engines train HMMs and make the first segmentation."""
