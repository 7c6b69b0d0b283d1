"""A ROS domain of one's own, on loopback."""

import functools
import os
import socket

from cfosr_bringup.environment.host import RosUnavailableError

# Higher domains use ports that Linux hands out to other programs. Domain 0 is everyone's default.
_DOMAINS = range(101, 0, -1)
# ROS's own test runner (domain_coordinator) reserves a domain by this port plus the domain.
_FIRST_RESERVATION_PORT = 32768


def private_network() -> dict[str, str]:
    """Return the variables that keep DDS on loopback, in a domain that nothing else here uses.

    The domain stays this process's until it ends, and every call returns the same one.
    """
    domain, _ = _reservation()
    variables = {
        "ROS_DOMAIN_ID": str(domain),
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST",
        "ROS_STATIC_PEERS": "",
        "ROS_DISCOVERY_SERVER": "",
    }
    if os.environ.get("ROS_DISTRO") == "humble":  # which has no discovery range
        variables["ROS_LOCALHOST_ONLY"] = "1"
    return variables


@functools.cache
def _reservation() -> tuple[int, socket.socket]:
    """Reserve a domain with a bound port, which holds across users and dies with its process."""
    for domain in _DOMAINS:
        # The shell's own domain may be a plant's, whose arms must never hear a simulation.
        if str(domain) == os.environ.get("ROS_DOMAIN_ID"):
            continue
        if held := _bind(socket.SOCK_STREAM, _FIRST_RESERVATION_PORT + domain):
            if not _has_participants(domain):
                return domain, held
            held.close()
    raise RosUnavailableError(
        f"all {len(_DOMAINS)} private ROS domains on this machine are in use."
    )


def _has_participants(domain: int) -> bool:
    """Whether a DDS participant holds one of the domain's discovery ports."""
    multicast = 7400 + 250 * domain
    for port in (multicast, *range(multicast + 10, multicast + 250, 2)):
        probe = _bind(socket.SOCK_DGRAM, port)
        if probe is None:
            return True
        probe.close()
    return False


def _bind(kind: socket.SocketKind, port: int) -> socket.socket | None:
    held = socket.socket(socket.AF_INET, kind)
    try:
        held.bind(("127.0.0.1", port))
    except OSError:
        held.close()
        return None
    return held
