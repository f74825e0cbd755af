"""Display LUTs: building and evaluating them."""
