"""What colcon builds. The description and the dependencies are in package.xml."""

from pathlib import Path

from setuptools import find_packages, setup

PACKAGE = "cfosr_bringup"
SHARED = ["launch", "viewers", f"{PACKAGE}/bags", f"{PACKAGE}/flows", f"{PACKAGE}/lines"]

shared_files = [
    (str(Path("share", PACKAGE, path.parent.relative_to(folder.parent))), [str(path)])
    for folder in map(Path, SHARED)
    for path in sorted(folder.rglob("*"))
    if path.is_file() and path.suffix != ".pyc"
]

setup(
    name=PACKAGE,
    packages=find_packages(include=[f"{PACKAGE}*"]),
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{PACKAGE}"]),
        (f"share/{PACKAGE}", ["package.xml"]),
        *shared_files,
    ],
    entry_points={
        "console_scripts": [
            "cfosr = cfosr_bringup.__main__:main",
        ]
    },
)
