"""What degrees and common neighbours tell: cores, closure and dominance."""
