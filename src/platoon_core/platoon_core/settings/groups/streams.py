"""The user's own topic nodes, whose inputs are offloaded."""

import functools
import re
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, NamedTuple

from platoon_core.settings.declaration import Setting, setting, split_list
from platoon_core.settings.groups.services import Service, Services
from platoon_core.settings.names import is_ros_name
from platoon_core.support.errors import InputError, quoted, suggestion

STREAM_PREFIX = "stream."
MAX_STREAMS, MAX_TOPICS = 16, 8  # of a run; and of a stream's inputs, or its outputs

# fmt: off
STREAM_SETTINGS = {
    "inputs": Setting(
        "names", "", "The topics that the node takes, each as image:sensor_msgs/msg/Image. Every "
        "message of the first is a task. none turns the stream off."),
    "outputs": Setting("names", "", "The topics that the node publishes, in the same form."),
    "cycles": Setting(
        "number", 0, "Cycles that one input takes. With 0 they are its bits times cycles_per_bit.",
        bounds=(0, 1e15)),
    "rate": Setting(
        "number", "0 Hz", "The first input's rate in simulated time, if it is periodic. The run "
        "then waits for each message.", unit="Hz", bounds=(0, 1e6)),
    "in_flight": Setting(
        "integer", 1, "How many inputs of a vehicle may be under way at once.", bounds=(1, 16)),
    "stateful": Setting(
        "flag", False, "Keep each vehicle's inputs on one host, until that host leaves or is out "
        "of reach."),
    "timeout": Setting(
        "number", "2 s", "Wall time after which an input counts as having no output.",
        unit="s", bounds=(0.01, 86_400)),
    "settle": Setting(
        "number", "0 s", "Wall time for which the run stands still after an output, so that a "
        "controller's command reaches a simulator before that moves on.", unit="s", bounds=(0, 1)),
}
# fmt: on

_TYPE = re.compile(r"([a-z]\w*)/(?:msg/)?([A-Z]\w*)", re.ASCII)
_NO_TOPICS = "none"  # since neither a pair nor a launch argument can be empty
_OUR_TOPICS = ("state", "task", "uplink", "downlink")  # in each vehicle's namespace


class Topic(NamedTuple):
    """One input or output. Its name counts from the vehicle's namespace."""

    name: str
    package: str
    type: str

    @property
    def full_type(self) -> str:
        return f"{self.package}/msg/{self.type}"

    def __str__(self) -> str:
        return f"{self.name}:{self.full_type}"


class Stream(NamedTuple):
    """One offloaded topic node. `STREAM_SETTINGS` describes the fields."""

    name: str
    number: int  # by which messages name it; the streams follow the services
    inputs: tuple[Topic, ...]
    outputs: tuple[Topic, ...]
    cycles: float
    rate: float
    in_flight: int
    stateful: bool
    timeout: float
    settle: float

    def inner(self, topic: Topic) -> str:
        """The name under which the user's node has a topic."""
        return f"{self.name}/{topic.name}"


@dataclass(frozen=True)
class Streams(Services):
    """Streams"""

    # fmt: off
    _: KW_ONLY
    stream_parameters: tuple[str, ...] = setting(
        "pairs", "", "All the streams' settings, as detect.rate=10. stream.NAME.rate:=10 sets one. "
        "A stream implies whole tasks, and slots:=0 unless that is given.")
    # fmt: on

    @property
    def streams(self) -> tuple[Stream, ...]:
        return _streams(self.stream_parameters, len(self.services) + 1)

    @property
    def programs(self) -> list[Service | Stream]:
        """All the user's programs that are offloaded, in the order of their numbers."""
        return [*self.offloaded(), *self.streams]

    def _check(self) -> None:
        object.__setattr__(self, "stream_parameters", _normalised(self.stream_parameters))
        if self.streams and not self.pieces:
            object.__setattr__(self, "pieces", 1)
        super()._check()
        if (count := len(self.streams)) > MAX_STREAMS:
            raise InputError(f"stream: there are {count}, but the limit is {MAX_STREAMS}")
        for stream in self.streams:
            name = STREAM_PREFIX + stream.name
            if stream.name in [service.name for service in self.offloaded()]:
                raise InputError(f"{name}.inputs: {stream.name} is also the name of a service")
            if stream.rate * self.slot_duration > 1:
                raise InputError(f"{name}.rate: {stream.rate:g} Hz is over one input in a slot")
            _check_topics(stream, self.streams)


def stream_value(name: str, value: object) -> str:
    """The value of a setting such as `stream.detect.rate`, checked and in its one spelling."""
    _, _, key = _parts(name)
    if STREAM_SETTINGS[key].kind == "names":
        return " ".join(map(str, _topics(name, value))) or _NO_TOPICS
    parsed = STREAM_SETTINGS[key].parse(name, value)
    return str(parsed).lower().removesuffix(".0")


def has_streams(pairs: Sequence[str]) -> bool:
    """Whether this value of `stream_parameters` leaves any stream turned on."""
    return bool(_normalised(pairs))


def _parts(name: str) -> list[str]:
    parts = name.split(".")
    if len(parts) != 3 or "/" in parts[1] or not is_ros_name(parts[1]) or "__" in parts[1]:
        raise InputError(
            f"{quoted(name)} is not of the form stream.NAME.inputs, with a NAME such as detect"
        )
    if parts[2] not in STREAM_SETTINGS:
        hint = suggestion(parts[2], STREAM_SETTINGS) or f"; it has {', '.join(STREAM_SETTINGS)}"
        raise InputError(f"{name}: a stream has no such setting{hint}")
    return parts


def _topics(name: str, value: object) -> tuple[Topic, ...]:
    items = STREAM_SETTINGS["inputs"].parse(name, split_list(value))
    words = re.sub(r"\s*:\s*", ":", " ".join(items)).split()
    topics = () if words == [_NO_TOPICS] else tuple(_topic(name, word) for word in words)
    if len(topics) > MAX_TOPICS:
        raise InputError(f"{name}: it has {len(topics)} topics, but the limit is {MAX_TOPICS}")
    return topics


def _topic(setting_name: str, text: str) -> Topic:
    name, _, kind = text.partition(":")
    if not (match := _TYPE.fullmatch(kind)):
        raise InputError(
            f"{setting_name}: {quoted(text)} is not a topic and a message type, as in "
            "image:sensor_msgs/msg/Image"
        )
    if not is_ros_name(name) or name.startswith("/") or "__" in name:
        raise InputError(
            f"{setting_name}: {quoted(name)} is not a relative ROS name; `image` stands for "
            "/vehicle_0/image, /vehicle_1/image and so on"
        )
    if name in _OUR_TOPICS:
        raise InputError(
            f"{setting_name}: {name} is a topic of our own; take another, and remap it"
        )
    return Topic(name, match[1], match[2])


def _normalised(pairs: Sequence[str]) -> tuple[str, ...]:
    """The pairs in their one spelling, without those of streams that are turned off."""
    texts = dict(pair.split("=", 1) for pair in pairs)
    values = {key: stream_value(STREAM_PREFIX + key, text) for key, text in texts.items()}
    kept = (key for key in values if values.get(f"{key.partition('.')[0]}.inputs") != _NO_TOPICS)
    return tuple(f"{key}={values[key]}" for key in kept)


@functools.lru_cache
def _streams(pairs: tuple[str, ...], first_number: int) -> tuple[Stream, ...]:
    texts = dict(pair.split("=", 1) for pair in pairs)
    names = dict.fromkeys(key.partition(".")[0] for key in texts)
    streams = []
    for number, name in enumerate(names, first_number):
        values: dict[str, Any] = {}
        for key, declared in STREAM_SETTINGS.items():
            full, text = (
                f"{STREAM_PREFIX}{name}.{key}",
                texts.get(f"{name}.{key}", declared.default),
            )
            values[key] = (_topics if declared.kind == "names" else declared.parse)(full, text)
            if values[key] == ():
                others = suggestion(name, set(names) - {name})
                raise InputError(f"{full}: the stream {name} has no {key}{others}")
        streams.append(Stream(name, number, **values))
    return tuple(streams)


def _check_topics(stream: Stream, streams: Sequence[Stream]) -> None:
    """Refuse names that would mix two kinds of message, or feed a node its own output."""
    name, own = STREAM_PREFIX + stream.name, [t.name for t in stream.inputs + stream.outputs]
    for key, topics in (("outputs", stream.outputs), ("inputs", stream.inputs)):
        for topic in topics:
            if own.count(topic.name) > 1:
                raise InputError(f"{name}.{key}: the stream names {topic.name} twice")
            for other in streams:
                for theirs in other.inputs + other.outputs:
                    if theirs.name == topic.name and theirs != topic:
                        raise InputError(f"{name}.{key}: {other.name} has {theirs}, not {topic}")
                    if other.inner(theirs) == topic.name:
                        raise InputError(
                            f"{name}.{key}: {topic.name} is where the node of {other.name} has "
                            f"that topic; name it {theirs.name} here"
                        )
    if stream.rate and any(stream.inputs[0] in other.outputs for other in streams):
        raise InputError(f"{name}.rate: its first input is a stream's output, which has no rate")
