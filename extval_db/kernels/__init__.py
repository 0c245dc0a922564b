"""What all compiled code shares: the numba options, the compile cache and machine instructions."""
