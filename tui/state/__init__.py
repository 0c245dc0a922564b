"""What the screens share, and the threads that keep it current."""
