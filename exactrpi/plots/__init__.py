"""Pictures of plain data. This layer knows nothing of problems or certificates."""
