# Arm states. A driver sends its own arm, and the simulator all of them, at least every step.

std_msgs/Header header  # When these states held; the belt frame
RobotState[] robots
