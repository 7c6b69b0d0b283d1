# Where the belt is and how fast it runs.

std_msgs/Header header  # The time of measurement; the belt frame
float64 travel          # [m] Distance run along +x, from any fixed origin
float64 speed           # [m/s] Along +x
