# A point at which an arm's tool is at rest and up.

bool is_given  # If false, the place is the arm's home
float64 x      # [m] Belt frame
float64 y      # [m] Likewise
