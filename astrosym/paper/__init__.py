"""What only the paper does: its closure at D = 0, its Fourier truncation, its claims and its figures."""
