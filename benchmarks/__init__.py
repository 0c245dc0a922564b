"""Speed and memory, beside the authors' programs and other libraries. Start with `make bench`."""
