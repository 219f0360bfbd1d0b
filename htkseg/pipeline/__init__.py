"""The public operations, such as aligning, training and checking a corpus."""
