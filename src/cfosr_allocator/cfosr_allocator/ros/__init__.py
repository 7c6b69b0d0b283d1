"""The ROS 2 edge: nodes that translate messages, and what they share."""
