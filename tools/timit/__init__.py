"""`make recipe-timit`: every recipe on TIMIT, in one table."""
