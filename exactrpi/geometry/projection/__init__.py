"""Exact projection of half-spaces, by Fourier and Motzkin's elimination. No vertex is listed."""
