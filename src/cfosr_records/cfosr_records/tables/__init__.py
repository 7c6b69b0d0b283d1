"""Flow files: CSV files and Excel workbooks, as people and detectors write them."""
