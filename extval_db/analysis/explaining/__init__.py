"""Which structure decides a cost? Compare real networks with twins that keep more and more of them."""
