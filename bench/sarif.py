"""Reads findings from SARIF."""

import json
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlparse

#: From the most confident down.
CONFIDENCES = ("high", "medium", "low")


@dataclass(frozen=True)
class Place:
    #: From the repository's root, or absolute outside it.
    file: str
    line: int
    function: str
    message: str

    def is_in(self, file: str) -> bool:
        """`file` is given from the subject's root, wherever the analysis was run."""
        return f"/{self.file}".endswith(f"/{file}")

    def __str__(self) -> str:
        return f"{self.file}:{self.line}"


@dataclass(frozen=True)
class Finding:
    rule: str
    fingerprint: str
    place: Place
    flow: tuple[Place, ...]
    confidence: str = "high"
    #: The names of its reasons for doubt.
    doubts: tuple[str, ...] = ()
    #: How many calls deep each step of the flow lies.
    depths: tuple[int, ...] = ()

    @property
    def rank(self) -> int:
        """Sorts the most confident first."""
        return CONFIDENCES.index(self.confidence)

    def is_shown_at(self, confidence: str) -> bool:
        return self.rank <= CONFIDENCES.index(confidence)

    def places(self) -> tuple[Place, ...]:
        return (self.place, *self.flow)


def read_findings(path: Path) -> list[Finding]:
    runs = json.loads(path.read_text())["runs"]
    if left_out := sum(len(run.get("properties", {}).get("leftOut", [])) for run in runs):
        print(f"warning: {path} is full, and {left_out} findings that it left out are not counted", file=sys.stderr)
    return [_finding(result) for run in runs for result in run["results"]]


def _finding(result: Any) -> Finding:
    flows = (thread for flow in result.get("codeFlows", []) for thread in flow["threadFlows"])
    steps = [step for flow in flows for step in flow["locations"]]
    properties = result.get("properties", {})
    return Finding(
        rule=result["ruleId"],
        fingerprint=result.get("partialFingerprints", {}).get("catapultFinding/v1", ""),
        place=_place(result["locations"][0], result),
        flow=tuple(_place(step["location"], step["location"]) for step in steps),
        confidence=properties.get("confidence", "high"),
        doubts=tuple(properties.get("doubts", [])),
        depths=tuple(step.get("nestingLevel", 0) for step in steps),
    )


def _place(location: Any, described: Any) -> Place:
    physical = location.get("physicalLocation", {})
    return Place(
        file=unquote(urlparse(physical.get("artifactLocation", {}).get("uri", "")).path),
        line=physical.get("region", {}).get("startLine", 0),
        function=location.get("logicalLocations", [{}])[0].get("fullyQualifiedName", ""),
        message=described.get("message", {}).get("text", "").replace("{{", "{").replace("}}", "}"),
    )
