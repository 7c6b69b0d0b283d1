"""The messages of the objects and the coal on the line, for a node that must send them again."""

from collections.abc import Iterable

from cfosr_interfaces import msg


class BodiesOnLine:
    """Keeps the latest message of each body by its id, so that a repeat converts nothing."""

    def __init__(self) -> None:
        self.objects: dict[str, msg.ForeignObject] = {}
        self.coal: dict[str, msg.Body] = {}

    def update(self, objects: Iterable[msg.ForeignObject], coal: Iterable[msg.Body]) -> None:
        """Take new, revised or repeated bodies."""
        self.objects.update((item.id, item) for item in objects)
        self.coal.update((lump.id, lump) for lump in coal)

    def remove(self, body_id: str) -> msg.ForeignObject | msg.Body | None:
        """Forget a body, and return it if it was known."""
        return self.objects.pop(body_id, None) or self.coal.pop(body_id, None)

    def forget_before(self, travel: float) -> None:
        """Forget the bodies that are placed before a belt travel."""
        self.objects = {key: item for key, item in self.objects.items() if item.travel >= travel}
        self.coal = {key: lump for key, lump in self.coal.items() if lump.travel >= travel}

    def fill(self, message: msg.ForeignObjectArray) -> msg.ForeignObjectArray:
        """Put the bodies into a message, and return it."""
        message.objects = list(self.objects.values())
        message.coal = list(self.coal.values())
        return message
