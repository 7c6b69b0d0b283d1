# A lump of coal: an upright box that stands on the belt, and that no arm may touch.

string id       # Never reused, and not that of a ForeignObject
float64 travel  # [m] As in ForeignObject
float64 y       # [m] Belt frame
float64 yaw     # [rad] Of its length, about z, from the belt's x axis
float64 length  # [m] 0 if it was not measured
float64 width   # [m] Likewise
float64 height  # [m] Its top above the belt; likewise
float64 mass    # [kg] 0 if it is not known
