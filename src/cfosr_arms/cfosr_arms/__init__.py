"""Turns assignments into timed picks, and drives arms through ros2_control or MoveIt 2."""
