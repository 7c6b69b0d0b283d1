"""What a run leaves behind, and the figures that sum it up."""
