import pytest

from cfosr_records.bags import definitions


def test_the_definitions_are_found_without_ros(monkeypatch):
    monkeypatch.delenv("AMENT_PREFIX_PATH", raising=False)
    assert (definitions.message_folder() / "BeltState.msg").is_file()


def test_a_colcon_install_finds_them_in_share(monkeypatch, tmp_path):
    installed = tmp_path / "cfosr_records/lib/python3.12/site-packages/cfosr_records"
    monkeypatch.setattr(definitions, "__file__", str(installed / "bags/definitions.py"))
    monkeypatch.setenv("AMENT_PREFIX_PATH", f"{tmp_path}/cfosr_records:{tmp_path}/cfosr_interfaces")
    with pytest.raises(FileNotFoundError, match="cfosr_interfaces"):
        definitions.message_folder()

    folder = tmp_path / "cfosr_interfaces/share/cfosr_interfaces/msg"
    folder.mkdir(parents=True)
    (folder / "BeltState.msg").touch()
    assert definitions.message_folder() == folder
