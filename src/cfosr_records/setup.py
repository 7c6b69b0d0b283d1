"""What colcon builds. The description and the dependencies are in package.xml."""

from setuptools import find_packages, setup

PACKAGE = "cfosr_records"

setup(
    name=PACKAGE,
    packages=find_packages(include=[f"{PACKAGE}*"]),
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{PACKAGE}"]),
        (f"share/{PACKAGE}", ["package.xml"]),
    ],
)
