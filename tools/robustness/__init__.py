"""`make robustness`: the shipped models on TIMIT, made harder in the ways that real material is."""
