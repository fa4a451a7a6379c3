"""Many norms at once, as arrays: families, selections from them, and their statistics."""
