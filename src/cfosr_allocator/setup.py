"""What colcon builds. The description and the dependencies are in package.xml."""

from setuptools import find_packages, setup

PACKAGE = "cfosr_allocator"

setup(
    name=PACKAGE,
    packages=find_packages(include=[f"{PACKAGE}*"]),
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{PACKAGE}"]),
        (f"share/{PACKAGE}", ["package.xml"]),
    ],
    entry_points={
        "console_scripts": [
            "allocator = cfosr_allocator.ros.allocator_node:main",
            "belt = cfosr_allocator.ros.belt_node:main",
            "tracker = cfosr_allocator.ros.tracker_node:main",
        ]
    },
)
