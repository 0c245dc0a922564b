"""The catalog as a file: connections, transactions and private copies."""
