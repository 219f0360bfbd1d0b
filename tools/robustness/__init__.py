"""`make robustness`: the shipped model on TIMIT, made harder in the ways that real material is."""
