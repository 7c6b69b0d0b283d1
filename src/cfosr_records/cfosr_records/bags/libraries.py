"""The libraries that read and write rosbags."""

import functools

from cfosr_allocator.support.pip_libraries import from_pip

bag_libraries = functools.partial(
    from_pip, "reading or recording a rosbag", "mcap rosbags zstandard"
)
"""Wraps their imports, to say what to install if one is missing."""
