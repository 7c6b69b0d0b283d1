"""The driver node, its back ends and the mock gantry."""
