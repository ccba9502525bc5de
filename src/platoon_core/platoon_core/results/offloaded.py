"""What a summary says of the user's services and streams."""

from collections.abc import Iterator, Mapping

from platoon_core.settings.groups.services import LARGE_MESSAGE_ADVICE
from platoon_core.settings.units import in_milliseconds

Figures = Mapping[str, float | None]  # of one service or stream; docs/output.md has the keys

_ALWAYS_SHOWN = ("answered", "skipped", "silent")
_SHOWN_IF_ANY = ("overtaken", "abandoned", "open", "late", "retries", "hand_overs")

# A count, and the warning that it is worth.
_CALL_TROUBLES = {
    "bunched": "large calls joined in bunches, and waited for each other. If your client sends "
    "steadily, DDS or the client has delayed some, and the latencies are too long. "
    + LARGE_MESSAGE_ADVICE,
    "out_of_order": "responses came after that of a later call. A stream keeps its order",
}
_STREAM_TROUBLES = {
    "late_outputs": "outputs came after their inputs had ended, and were dropped. If the node is "
    "slow, raise stream.{name}.timeout, which has then changed the result",
    "lost": "messages were lost, in DDS or for lack of room; the log says how",
    "doubtful": "inputs count as silent, but the node was gone or just back, and "
    "may never have got them",
    "abandoned": "inputs were abandoned; the log says why",
}


def describe_calls(service: str, figures: Figures) -> str:
    text = "{}: {answered:,} answered, {abandoned:,} abandoned, {open:,} open, {retries:,} retries"
    latency, real = figures["mean_latency_seconds"], figures["mean_server_seconds"]
    if latency and real:
        text += f"; {in_milliseconds(latency)} simulated, {in_milliseconds(real)} for the real "
        text += "call with its transport"
    return text.format(service, **figures)


def describe_stream(stream: str, figures: Figures) -> list[str]:
    """Its lines: the counts, and the times if there are any."""
    shown = [*_ALWAYS_SHOWN, *(key for key in _SHOWN_IF_ANY if figures.get(key))]
    lines = [f"{stream}: " + ", ".join(f"{figures[k]:,} {k.replace('_', '-')}" for k in shown)]
    mean, most = figures["mean_latency_seconds"], figures["max_latency_seconds"]
    if mean and most:
        lines += [f"  latency {in_milliseconds(mean)} on average, {in_milliseconds(most)} at most"]
    if age := figures["mean_age_seconds"]:
        lines[-1] += f"; newest output {in_milliseconds(age)} old on average"
    return lines


def call_warnings(service: str, figures: Figures) -> Iterator[str]:
    if not _total(figures, "answered", "abandoned", "open"):
        yield (
            f"no call of {service} came. Does your client call vehicle_N/offload/{service}? If so, "
            f"DDS may have held back its large requests. {LARGE_MESSAGE_ADVICE}"
        )
    yield from _troubles(service, figures, _CALL_TROUBLES)


def stream_warnings(stream: str, figures: Figures) -> Iterator[str]:
    if not _total(figures, *_ALWAYS_SHOWN, "abandoned", "open"):
        yield f"{stream}: no input came; the log names the topic that we listen on"
    elif figures["silent"] and not figures["answered"]:
        yield (
            f"{stream}: the node was silent on every input. If it should have found something, "
            f"check stream.{stream}.outputs and stream.{stream}.timeout"
        )
    if lateness := figures.get("mean_lateness_seconds"):
        yield (
            f"{stream}: {figures['late']:,} inputs came after the run had passed their stamps, by "
            f"{in_milliseconds(lateness)} on average, which no latency or age includes. The run "
            f"waits for a camera only while that keeps to stream.{stream}.rate"
        )
    yield from _troubles(stream, figures, _STREAM_TROUBLES)


def failure(calls: Mapping[str, Figures], streams: Mapping[str, Figures]) -> str:
    """Why a run has failed in which a stream or a service had no answer; empty for any other."""
    causes = [f"no call of {name} was answered" for name, c in calls.items() if not c["answered"]]
    causes += [
        f"no input of {name} was answered" for name, s in streams.items() if not s["answered"]
    ]
    return "; ".join(causes)


def _total(figures: Figures, *keys: str) -> float:
    return sum(figures[key] or 0 for key in keys)


def _troubles(name: str, figures: Figures, troubles: Mapping[str, str]) -> Iterator[str]:
    for key, text in troubles.items():
        if count := figures.get(key):
            yield f"{name}: {count:,} {text.replace('{name}', name)}"
