# How to take an object from among its neighbours. Heights are of the fingertips, above the belt.

float64 yaw     # [rad] Of the tool, about z, from the belt's x axis. The fingers close along its y
float64 gap     # [m] Between the fingers as they descend. 0 means that this is no grip
float64 height  # [m] At which the fingers close
float64 hover   # [m] The descent may come down to here before the tool is above the object
float64 clear   # [m] From here on the way up, the tool may leave for the chute
