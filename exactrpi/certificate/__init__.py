"""Building and writing proofs in the format of docs/certificate.md."""
