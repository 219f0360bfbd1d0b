"""The engine that needs no HTK: numba and BLAS."""
