"""Several policies on one line and flow, beside the upper bound."""
