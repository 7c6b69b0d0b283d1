# One sighting of an object in one camera frame. It may be noisy, of the wrong kind, or a ghost.

string id       # The camera's own id; may be empty and may change
uint8 kind      # One of ForeignObject.KIND_*
float64 x       # [m] Belt frame, at the time of capture
float64 y       # [m] Belt frame
float64 yaw     # [rad] About z, from the belt's x axis
float64 mass    # [kg] Needed for gangue, else 0 if unknown
float64 area    # [m^2] Needed for a bag, else 0 if unknown
float64 length  # [m] Needed for wire and wood, else 0 if unknown

uint8 KIND_COAL=255  # As `kind`: what stays on the belt. It outvotes a false label

float64 box_length   # [m] The box's side along yaw; 0 if there is no box
float64 box_width    # [m] Its other side
float64 score        # The detector's confidence, up to 1; 0 if not given
float64 box_height   # [m] Its top above the belt; 0 if it was not measured
