"""Flow files and result files."""
