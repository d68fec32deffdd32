"""What tbdx keeps on disk."""
