"""`pick --typical`: a few networks whose mean stands for all."""
