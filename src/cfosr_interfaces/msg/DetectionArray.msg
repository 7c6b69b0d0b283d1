# All that a camera saw in one frame. Send empty frames too.

std_msgs/Header header  # The time of capture, not of publication; the belt frame
Detection[] detections
