"""The manifests, the lock and the wheel agree with the code."""

import ast
import configparser
import re
import subprocess
import sys
import zipfile
from pathlib import Path
from xml.etree import ElementTree as ET

import pytest

ROOT = Path(__file__).resolve().parents[4]
PACKAGES = sorted(path.parent.name for path in ROOT.glob("src/*/setup.py"))
# Where the rosdep key is not the imported name. Look a new one up in ros/rosdistro.
ROSDEP_KEYS = {
    "defusedxml": "python3-defusedxml",
    "hypothesis": "python3-hypothesis",
    "jinja2": "python3-jinja2",
    "joblib": "python3-joblib",
    "matplotlib": "python3-matplotlib",
    "numpy": "python3-numpy",
    "openpyxl": "python3-openpyxl",
    "pytest": "python3-pytest",
    "rich": "python3-rich",
    "scipy": "python3-scipy",
    "yaml": "python3-yaml",
}
# Ubuntu has no package of these with a rosdep key. The code's are extras in setup.cfg.
FOR_TESTS_FROM_PIP = {"hatchling", "mcap_ros2", "playwright", "pymodbus"}


def settings_of(package):
    settings = configparser.ConfigParser()
    settings.read(ROOT / "src" / package / "setup.cfg", "utf-8")
    return settings


def extras_of(package):
    return set(" ".join(settings_of(package)["options.extras_require"].values()).split())


def keys_imported(*folders):
    names = set()
    for path in (path for folder in folders for path in folder.rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                names |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                names.add(node.module)
    helpers = {path.stem for path in ROOT.glob("src/*/test/helpers/*.py")}
    roots = {name.partition(".")[0] for name in names}
    roots -= sys.stdlib_module_names | helpers
    return {ROSDEP_KEYS.get(name, name) for name in roots}


def keys_declared(package, *tags):
    manifest = ET.parse(ROOT / "src" / package / "package.xml")
    return {package} | {element.text for tag in tags for element in manifest.iter(tag)}


@pytest.mark.parametrize("package", PACKAGES)
def test_package_xml_declares_what_the_code_imports(package):
    folder = ROOT / "src" / package
    imported = keys_imported(folder / package, folder / "launch")
    declared = keys_declared(package, "depend", "exec_depend")
    assert imported - declared - extras_of(package) == set()
    assert not [key for key in declared if key.endswith("-pip")]


@pytest.mark.parametrize("package", PACKAGES)
def test_colcon_installs_every_data_file(package):
    folder = ROOT / "src" / package / package
    patterns = settings_of(package)["options.package_data"][package].split(", ")
    installed = {path for pattern in patterns for path in folder.glob(pattern)}
    files = {path for path in folder.rglob("*.*") if path.suffix not in (".py", ".pyc")}
    assert files - installed == set()


@pytest.mark.parametrize("package", PACKAGES)
def test_package_xml_declares_what_the_tests_import(package):
    # Our own packages are on pytest's path, and a test_depend on a higher one would be a cycle.
    imported = keys_imported(ROOT / "src" / package / "test") - set(PACKAGES)
    imported -= FOR_TESTS_FROM_PIP.union(*map(extras_of, PACKAGES))
    assert imported - keys_declared(package, "depend", "exec_depend", "test_depend") == set()


@pytest.mark.parametrize("package", sorted(set(PACKAGES) - {"cfosr_records"}))  # It has no node
def test_every_executable_has_its_main(package):
    folder = ROOT / "src" / package
    modules = re.findall(r'= ([\w.]+):main"', (folder / "setup.py").read_text())
    assert modules
    for module in modules:
        path = ROOT / "src" / module.partition(".")[0] / f"{module.replace('.', '/')}.py"
        assert "\ndef main(" in path.read_text("utf-8")


def test_all_versions_are_one():
    manifests = [ROOT / "pyproject.toml", *ROOT.glob("src/*/package.xml")]
    manifests += ROOT.glob("src/*/setup.cfg")
    version = re.compile(r'(?m)(?:^version = "?|<version>)([\d.]+)')
    assert len({version.search(path.read_text("utf-8"))[1] for path in manifests}) == 1


def test_the_lock_pins_every_requirement():
    toml = pytest.importorskip("tomllib" if sys.version_info >= (3, 11) else "tomli")
    settings = toml.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    lists = [
        settings["project"]["dependencies"],
        *settings["project"]["optional-dependencies"].values(),
        *settings["dependency-groups"].values(),
    ]
    required = {re.match(r"[\w-]+", line)[0] for lines in lists for line in lines}
    locked = set(re.findall(r"(?m)^([\w-]+)==", (ROOT / "requirements.lock").read_text()))
    assert required - locked == set()


def test_the_wheel_carries_the_data_and_the_source_of_the_messages(tmp_path):
    builders = pytest.importorskip("hatchling.builders.wheel")
    [wheel] = builders.WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path)
    for package in PACKAGES:
        folder = ROOT / "src" / package
        files = [
            path for path in (folder / package).rglob("*.*") if "__pycache__" not in path.parts
        ]
        assert [path for path in files if not (tmp_path / path.relative_to(folder)).exists()] == []

    ask = "from cfosr_records.bags.definitions import message_folder; print(message_folder())"
    answer = subprocess.check_output([sys.executable, "-c", ask], cwd=tmp_path, text=True)
    source = Path(answer.strip()).parent
    assert source.is_relative_to(tmp_path)
    assert {"CMakeLists.txt", "package.xml", "msg"} <= {path.name for path in source.iterdir()}
