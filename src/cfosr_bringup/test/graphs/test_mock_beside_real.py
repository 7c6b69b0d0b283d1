"""A mock line on a real line's inputs shares nothing else with it."""

import os

import pytest

from cfosr_allocator import write_line
from cfosr_bringup.graphs.supervisor import start_node
from launched import graph, patient_line

rclpy = pytest.importorskip("rclpy")
pytest.importorskip("cfosr_interfaces.msg")

from rclpy.node import Node  # noqa: E402
from std_srvs.srv import Trigger  # noqa: E402

from cfosr_allocator.ros import names  # noqa: E402
from mock_platform import PATIENCE, MockPlatform  # noqa: E402

BELT = "/belt_5"


@pytest.fixture
def probe():
    """Give a function that makes a bare node with the arguments that a launch gives a process."""
    context = rclpy.Context()
    context.init(args=[])
    nodes = []

    def make(process):
        spec = process.spec
        arguments = ["--ros-args"]
        for name, target in spec.remappings:
            arguments += ["-r", f"{name}:={target}"]
        if process.params_file:
            arguments += ["--params-file", process.params_file]
        options = {"context": context, "automatically_declare_parameters_from_overrides": True}
        nodes.append(Node(spec.name, namespace=spec.namespace, cli_args=arguments, **options))
        return nodes[-1]

    yield make
    for node in nodes:
        node.destroy_node()
    context.shutdown()


@pytest.mark.parametrize(
    ("source", "read"), [("sensors", {"detections"}), ("objects", {"objects", "belt"})]
)
def test_the_lines_share_no_node_no_service_and_only_the_topics_that_are_read(probe, source, read):
    real = graph(namespace=BELT)
    mock = graph(namespace=BELT, mock_hardware="true", inputs=source, plc="mock")
    topics = [topic.name for topic in vars(names).values() if isinstance(topic, names.Topic)]

    def used(processes):
        found = set()
        for node in map(probe, processes.values()):
            found.add(node.get_fully_qualified_name())
            found.add(node.resolve_service_name(names.ALLOCATOR_ACKNOWLEDGE))
            found.update(f"topic {node.resolve_topic_name(name)}" for name in topics)
        return found

    shared = {"topic /diagnostics", *(f"topic {BELT}/{name}" for name in read)}
    assert used(real) & used(mock) == shared
    driver, plc = mock["gangue_1_driver"], mock["mock_plc"]
    hardware = probe(driver).resolve_topic_name(driver.spec.parameters["hardware"])
    assert hardware == f"{BELT}/mock/gangue_1"
    drive = probe(plc).resolve_topic_name(plc.spec.parameters["drive_topic"])
    assert drive == f"{BELT}/mock/belt_drive"


@pytest.mark.parametrize(
    ("namespace", "section"),
    [
        ("", "tracker: {}"),
        ("", "/tracker: {}"),
        (BELT, "/belt_5/tracker: {}"),
        (BELT, "belt_5:\n  tracker: {}"),
        (BELT, "/**/tracker: {}"),
        (BELT, "/**:\n  tracker: {}"),
        (BELT, "/*/tracker: {}"),
        (BELT, "/**: {}"),
    ],
)
def test_the_real_lines_parameters_mean_the_same_to_the_mock(probe, tmp_path, namespace, section):
    values = "{topic: 'left/boxes, /right/boxes', camera_info: left/info, a: 1e3, b: '1e3', c: 煤}"
    file = tmp_path / "params.yaml"
    file.write_text(section.format(f"{{ros__parameters: {values}}}"), encoding="utf-8")
    given = {"namespace": namespace, "params_file": str(file), "inputs": "sensors"}
    real = probe(graph(**given)["tracker"])
    mock = probe(graph(**given, mock_hardware="true")["tracker"])
    for name in ("topic", "a", "b", "c"):
        assert mock.get_parameter(name).value == real.get_parameter(name).value
    for topic in ("left/boxes", "/right/boxes", "left/info", "encoder", "belt_speed"):
        assert mock.resolve_topic_name(topic) == real.resolve_topic_name(topic)


def test_the_mock_links_acknowledgement_reaches_only_the_mock_allocator(tmp_path, probe):
    write_line(patient_line(), tmp_path / "line.yaml")
    given = {"line": str(tmp_path / "line.yaml"), "namespace": BELT, "policy": "spt"}
    run = MockPlatform(tmp_path, **given, inputs="objects", plc="mock")
    link = graph(**given, mock_hardware="true", inputs="objects", plc="mock")["plc_link"]
    service = probe(link).resolve_service_name(names.ALLOCATOR_ACKNOWLEDGE)
    run.specs = {"allocator": run.specs["allocator"]}
    (tmp_path / "real").mkdir()
    real = start_node(graph(**given)["allocator"].spec, tmp_path / "real", os.environ)
    heard = {"acknowledged": [], "mock/acknowledged": []}
    try:
        with run:
            for name, messages in heard.items():
                run.listen(names.ACKNOWLEDGED.renamed(name), messages.append)
                run.wait_until(lambda name=name: run.node.count_publishers(f"{BELT}/{name}"))
            run.wait_until(lambda: f"{BELT}/allocator: allocation" in run.statuses)
            run.call(service, Trigger.Request(), Trigger)
            run.wait_until(lambda: heard["mock/acknowledged"])
            assert not run.wait_until(lambda: heard["acknowledged"], 1.0)
            run.call(names.ALLOCATOR_ACKNOWLEDGE, Trigger.Request(), Trigger)
            run.wait_until(lambda: heard["acknowledged"])
    finally:
        real.terminate()
        real.wait(PATIENCE)
