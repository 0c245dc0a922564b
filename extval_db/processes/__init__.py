"""Child processes that can be limited, measured and killed with all that they started."""
