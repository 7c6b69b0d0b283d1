"""Set up a checkout's virtual environment, then run a command in it.

Usage: bootstrap.py cfosr [ARGS]          installs only what that command needs
       bootstrap.py run COMMAND [ARGS]    installs everything, and builds the messages

It runs before anything is installed, so it uses only the standard library.
"""

import ast
import hashlib
import json
import os
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path
from typing import NoReturn

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "src" / "cfosr_bringup"))

from cfosr_bringup.environment import host
from cfosr_bringup.environment.installation import Ros, require_ros, sourced_ros
from cfosr_bringup.environment.messages import with_messages

ROOT = Path(__file__).resolve().parent.parent
LOCK = ROOT / "requirements.lock"
# Resolved now, as the link that started us may be in an environment that is about to be replaced.
BASE_PYTHON = str(Path(sys.executable).resolve())
EXTRAS = {"cluster", "ros"}
GROUPS = {"colcon", "test"}
COMMANDS_WITH_NODES = {"replay", "sim"}
PIP_TO_UV = {"index-url": "UV_DEFAULT_INDEX", "cert": "SSL_CERT_FILE", "proxy": "HTTPS_PROXY"}


class SetUpError(Exception):
    """The environment could not be made. The message says why."""


class Venv:
    """The virtual environment, with a record of what has been installed in it.

    A sourced ROS 2 gets one of its own, which has that ROS's Python and sees its packages.
    """

    def __init__(self, sourced: Ros | None) -> None:
        self.sourced = sourced
        name = f".venv-{sourced.prefix.name.lstrip('.')}" if sourced else ".venv"
        self.folder = ROOT / name
        self.python = self.folder / "bin" / "python"
        self._record = self.folder / "cfosr-set-up.json"
        self._made_for = [str(ROOT), str(sourced.packages) if sourced else None]
        inputs = LOCK.read_bytes() + (ROOT / "pyproject.toml").read_bytes()
        self._inputs = hashlib.sha256(inputs).hexdigest()

    def provide(self, features: set[str]) -> None:
        """Install the project with these extras and groups, unless that has been done."""
        if self._has(features):
            return
        with host.exclusive(ROOT / ".venv.lock"):
            if self._has(features):
                return
            state, inputs, installed = self._read()
            if state in ("absent", "unusable"):
                self._create(from_scratch=state == "unusable")
            self._write("installing", features=installed)
            try:
                # An installer that was stopped may have left a package that only looks complete.
                self._install(features | installed, again=state == "installing")
            except SetUpError:
                if state == "ready":  # uv fetches all before it changes any, so that still holds
                    self._write(state, inputs, installed)
                raise
            self._write("ready", self._inputs, features | installed)

    def _has(self, features: set[str]) -> bool:
        state, inputs, installed = self._read()
        return state == "ready" and inputs == self._inputs and features <= installed

    def _read(self) -> tuple[str, str, set[str]]:
        if not self._record.is_file():
            return "absent", "", set()
        record = json.loads(self._record.read_text(encoding="utf-8"))
        # A virtual environment survives neither a move nor the loss of its Python.
        if record["made_for"] != self._made_for or not self.python.exists():
            return "unusable", "", set()
        return record["state"], record["inputs"], set(record["features"])

    def _write(self, state: str, inputs: str = "", features: set[str] | None = None) -> None:
        record = {
            "state": state,
            "made_for": self._made_for,
            "inputs": inputs,
            "features": sorted(features or ()),
        }
        host.replace_text(self._record, json.dumps(record))

    def _create(self, *, from_scratch: bool) -> None:
        """Make the environment, or adopt one that the user made, and give it an installer."""
        if from_scratch:
            for entry in set(self.folder.iterdir()) - {self._record}:
                is_folder = entry.is_dir() and not entry.is_symlink()
                shutil.rmtree(entry) if is_folder else entry.unlink()
        if not self.python.exists():
            python = python_of(self.sourced) if self.sourced else BASE_PYTHON
            host.announce(f"creating {self.folder} with {python}")
            self.folder.mkdir(exist_ok=True)
            self._write("unusable")  # until it has its installer
            options = ["--system-site-packages"] if self.sourced else []
            call(
                [python, "-m", "venv", *options, self.folder],
                f"{python} cannot make a virtual environment, which every command needs. "
                "On Debian or Ubuntu: sudo apt install python3-venv",
            )
        if not (self.folder / "bin" / "uv").exists():
            locked = re.findall(r"(?m)^uv==\S+", LOCK.read_text(encoding="utf-8"))
            call(
                [self.python, "-m", "pip", "install", "--ignore-installed", *locked],
                f"pip could not install uv. Check the network, or delete {self.folder}",
            )

    def _install(self, features: set[str], *, again: bool) -> None:
        extras, groups = sorted(features & EXTRAS), sorted(features & GROUPS)
        also = f" (with {', '.join(extras + groups)})" if features else ""
        host.announce(f"installing the locked packages{also}")
        variables = self._pip_settings() | dict(os.environ)
        lock = self._lock_beside_ros(variables) if self.sourced else LOCK
        self._uv(
            "install",
            f"--editable=.[{','.join(extras)}]" if extras else "--editable=.",
            *(f"--group={group}" for group in groups),
            f"--constraints={lock.relative_to(ROOT)}",  # uv splits these two at spaces
            f"--build-constraints={LOCK.name}",
            *(["--reinstall"] if again else []),
            # Python compiles a module as it is first imported, unless it may not keep the result.
            *(["--compile-bytecode"] if variables.get("PYTHONDONTWRITEBYTECODE") else []),
            variables=variables,
        )
        # Reinstalled wheels have lost their repair, which comes with the next build.
        if again:
            shutil.rmtree(self.folder / "cfosr-messages", ignore_errors=True)

    def _lock_beside_ros(self, variables: dict[str, str]) -> Path:
        """Keep as much of the lock as suits the NumPy that the sourced ROS 2 was built against."""
        assert self.sourced
        ask = "import numpy; print(numpy.__version__)"
        theirs = call([python_of(self.sourced), "-c", ask], "the sourced ROS 2 has no NumPy")
        if not theirs.startswith("1."):
            return LOCK
        lock, limit = self.folder / LOCK.name, self.folder / "numpy.txt"
        shutil.copyfile(LOCK, lock)  # uv prefers the versions already in its output file
        limit.write_text("numpy<2\n", encoding="utf-8")
        self._uv(
            "compile",
            "pyproject.toml",
            *(f"--extra={extra}" for extra in EXTRAS - {"ros"}),
            "--group=test",
            f"--constraints={limit.relative_to(ROOT)}",
            f"--output-file={lock.relative_to(ROOT)}",
            variables=variables,
        )
        return lock

    def _uv(self, action: str, *arguments: str, variables: dict[str, str]) -> None:
        call(
            [self.folder / "bin" / "uv", "pip", action, f"--python={self.python}", *arguments],
            "the packages could not be installed. Check the network, and run this again. "
            "Commands that were set up before still work",
            variables,
        )

    def _pip_settings(self) -> dict[str, str]:
        """Carry pip's mirror, certificate and proxy over to uv, which does not read them."""
        command = [str(self.python), "-m", "pip", "config", "list"]
        listing = subprocess.run(command, capture_output=True, text=True, check=False).stdout
        settings = {}
        for section in ("global", "install", ":env:"):  # in rising precedence
            for key, value in re.findall(rf"(?m)^{section}\.([\w-]+)=(.*)$", listing):
                if key in PIP_TO_UV:
                    settings[PIP_TO_UV[key]] = ast.literal_eval(value)
        return settings


def call(command: list[str | Path], failure: str, variables: dict[str, str] | None = None) -> str:
    """Run one step of the set-up quietly and return its output, which a failure shows."""
    done = subprocess.run(
        command,
        cwd=ROOT,
        env=variables,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        check=False,
    )
    if done.returncode:
        raise SetUpError(f"{failure}\n{done.stdout}{done.stderr}".strip())
    return done.stdout


def python_of(ros: Ros) -> str:
    """Return the interpreter that a sourced ROS 2 most likely runs on, or "" without one."""
    name = f"python{host.dotted(ros.python_version)}"
    folders = [str(ros.prefix / "bin"), "/usr/bin", os.environ.get("PATH", "")]
    return shutil.which(name, path=os.pathsep.join(folders)) or ""


def choose_venv() -> Venv:
    """Take the sourced ROS 2's environment if there is one, and else the checkout's own."""
    sourced = sourced_ros(os.environ)
    if sourced and sourced.prefix.resolve() != ROOT / ".venv" and python_of(sourced):
        return Venv(sourced)
    return Venv(None)


def without_unusable_wheels(features: set[str], venv: Venv) -> set[str]:
    """Leave out the ROS 2 wheels where a ROS 2 is sourced, or where they cannot run."""
    wheels = {"ros", "colcon"}
    if not features & wheels or venv.sourced:
        return features - wheels
    try:
        host.require_wheel_platform()
    except host.RosUnavailableError:
        return features - wheels  # whatever needs ROS says why it is missing
    return features


def needs_of(arguments: list[str]) -> set[str]:
    """Return the extras that `cfosr ARGUMENTS` uses."""
    if not arguments or {"-h", "--help"} & set(arguments):
        return set()
    needs = set()
    if arguments[0] in COMMANDS_WITH_NODES:
        needs.add("ros")
    if any(argument.startswith("--scheduler") for argument in arguments):
        needs.add("cluster")
    return needs


def development_variables(venv: Venv) -> dict[str, str]:
    """Return the environment with our tools, ROS 2 and our messages, with DDS kept on loopback."""
    variables = {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST", **os.environ}
    variables["VIRTUAL_ENV"] = str(venv.folder)
    host.prepend(variables, "PATH", venv.python.parent)
    try:
        ros = venv.sourced or require_ros(venv.folder, {})
        variables = ros.variables(venv.python, variables)
        return with_messages(ROOT / "src" / "cfosr_interfaces", ros, venv.python, variables)
    except host.RosUnavailableError as error:
        host.announce(str(error))
        return variables


def main(mode: str, *rest: str) -> NoReturn:
    """Set up what is missing, and become the command."""
    arguments, venv = list(rest), choose_venv()
    if mode == "cfosr":
        venv.provide(without_unusable_wheels(needs_of(arguments), venv))
        # Not `python -m`, which would import from the working directory.
        command, variables = [str(venv.folder / "bin" / "cfosr"), *arguments], dict(os.environ)
    elif arguments:
        venv.provide(without_unusable_wheels(EXTRAS | GROUPS, venv))
        command, variables = arguments, development_variables(venv)
    else:
        raise SetUpError("usage: scripts/run COMMAND [ARGS]")
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it, and exec would pass that on
    try:
        os.execvpe(command[0], command, variables)
    except OSError as error:
        raise SetUpError(f"cannot run {command[0]}: {error.strerror}") from error


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except (SetUpError, OSError) as problem:
        sys.exit(f"cfosr: {problem}")
    except KeyboardInterrupt:
        host.announce("set-up interrupted; run the command again to finish it")
        sys.exit(128 + signal.SIGINT)
