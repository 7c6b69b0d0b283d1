"""Asks a move_group for the robot that it plans for, so that nothing is configured twice."""

from collections.abc import Sequence

from rcl_interfaces.msg import ParameterType
from rcl_interfaces.srv import GetParameters
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import String

from cfosr_allocator import InputError
from cfosr_arms.back_ends.urdf import LIMIT_KEYS, hand_links, read_arm
from cfosr_arms.motion.axis import UnreachableError
from cfosr_arms.motion.chain import Chain
from cfosr_arms.motion.joint_paths import JointLimits
from cfosr_arms.ros.moveit_link import MoveGroupLink

_DESCRIPTION = "robot_description"
_FIELDS = {
    ParameterType.PARAMETER_BOOL: "bool_value",
    ParameterType.PARAMETER_INTEGER: "integer_value",
    ParameterType.PARAMETER_DOUBLE: "double_value",
    ParameterType.PARAMETER_STRING: "string_value",
}


class RobotModel:
    """Finds the URDF where MoveIt does: in its parameter, or else on the topic of that name.

    Attributes:
        hand: The links that may touch what the arm carries. They are known after ``read``.
    """

    def __init__(self, node: Node, namespace: str, link: MoveGroupLink) -> None:
        self.hand: list[str] = []
        self._link = link
        self._parameters = link.client(GetParameters, "move_group/get_parameters")
        self._published = ""
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        node.create_subscription(String, f"{namespace}/{_DESCRIPTION}", self._on_urdf, latched)

    def read(self, joints: Sequence[str], tool_link: str) -> tuple[Chain, JointLimits]:
        """Return the chain to the tool and the joints' limits, or raise UnreachableError."""
        urdf = self._parameter(_DESCRIPTION) or self._published
        if not urdf:
            raise UnreachableError(f"{_DESCRIPTION} is no parameter of move_group, and no topic")
        prefix = f"{_DESCRIPTION}_planning.joint_limits"
        overrides = {
            joint: {key: self._parameter(f"{prefix}.{joint}.{key}") for key in LIMIT_KEYS}
            for joint in joints
        }
        try:
            arm = read_arm(str(urdf), joints, tool_link, overrides)
        except InputError as error:
            raise UnreachableError(f"move_group's {_DESCRIPTION}: {error}") from None
        self.hand = hand_links(str(urdf), joints, tool_link)
        return arm

    def _parameter(self, name: str) -> object:
        """Ask for one at a time, because a parameter with no value empties the whole answer."""
        values = self._link.call(self._parameters, GetParameters.Request(names=[name])).values
        field = _FIELDS.get(values[0].type) if values else None
        return getattr(values[0], field) if field else None

    def _on_urdf(self, message: String) -> None:
        self._published = message.data
