"""What the simulator and a real line publish for viewers: `metrics`, `markers` and TF."""

from collections.abc import Callable
from dataclasses import asdict

from cfosr_interfaces import msg
from geometry_msgs.msg import TransformStamped
from rclpy.node import Node
from visualization_msgs.msg import MarkerArray

from cfosr_allocator import Line
from cfosr_allocator.ros import convert, names
from cfosr_arms.back_ends.naming import ros_name
from cfosr_records.results.metrics import Metrics
from cfosr_records.ros.markers import Drawing, Snapshot

MARKERS = names.Topic("markers", MarkerArray, names.LATEST)


class Views:
    """The publishers, on a node."""

    def __init__(self, node: Node, line: Line) -> None:
        self._drawing = Drawing(line)
        self._metrics = names.METRICS.publisher(node)
        self._markers = MARKERS.publisher(node)
        _publish_frames(node, line)

    def show_metrics(self, now: float, metrics: Metrics, progress: float = 0.0) -> None:
        """Publish the figures so far. ``progress`` is the share of a flow that has been played."""
        figures = asdict(metrics)
        del figures["sundries"]
        figures.update(arms=list(metrics.utilisation), utilisation=[*metrics.utilisation.values()])
        self._metrics.publish(msg.Metrics(header=convert.header(now), progress=progress, **figures))

    def show_markers(self, snapshot: Callable[[], Snapshot]) -> None:
        """Publish the markers, if someone listens."""
        if self._markers.get_subscription_count():
            self._markers.publish(self._drawing.draw(snapshot()))


def _publish_frames(node: Node, line: Line) -> None:
    """Put `belt` into TF as the parent of each arm's home. Its own parent is the plant's choice."""
    try:
        from tf2_msgs.msg import TFMessage
    except ImportError:  # The ROS wheels have none, and no viewer that would need it
        node.get_logger().debug("tf2_msgs is not installed, so no frames are published")
        return
    frames = []
    for arm in line.arms:
        name = f"{node.get_namespace()}/{ros_name(line, arm)}_home".lstrip("/")
        frame = TransformStamped(header=convert.header(0.0), child_frame_id=name)
        frame.transform.translation.x, frame.transform.translation.y = map(float, arm.home)
        frames.append(frame)
    publisher = names.Topic("/tf_static", TFMessage, names.latched(1)).publisher(node)
    publisher.publish(TFMessage(transforms=frames))
