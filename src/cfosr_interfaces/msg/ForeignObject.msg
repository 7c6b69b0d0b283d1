# One thing to take off the belt.
#
# Belt frame (REP 103): x runs with the belt, y across it from 0 to its width, z up from its surface.

uint8 KIND_GANGUE=1
uint8 KIND_BAG=2
uint8 KIND_WIRE=3
uint8 KIND_WOOD=4

string id       # Never reused: arms remember the ids that they removed
uint8 kind      # One of KIND_*
float64 travel  # [m] BeltState.travel at which it crosses x = 0, so x = BeltState.travel - travel
float64 y       # [m] Belt frame
float64 yaw     # [rad] About z, from the belt's x axis
float64 mass    # [kg] Needed for gangue, else 0
float64 area    # [m^2] Needed for a bag, else 0
float64 length  # [m] Its side along yaw. Needed for wire and wood, else 0 if it was not measured
float64 width   # [m] Its other side; 0 if it was not measured
float64 height  # [m] Its top above the belt; 0 if it was not measured
