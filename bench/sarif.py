"""Reads Catapult's findings."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlparse


@dataclass(frozen=True)
class Place:
    #: From the repository's root, or absolute outside it.
    file: str
    line: int
    function: str
    message: str

    def __str__(self) -> str:
        return f"{self.file}:{self.line}"


@dataclass(frozen=True)
class Finding:
    rule: str
    level: str
    fingerprint: str
    place: Place
    flow: tuple[Place, ...]

    def places(self) -> tuple[Place, ...]:
        return (self.place, *self.flow)


def read_findings(path: Path) -> list[Finding]:
    runs = json.loads(path.read_text())["runs"]
    return [_finding(result) for run in runs for result in run["results"]]


def _finding(result: Any) -> Finding:
    flows = (thread for flow in result.get("codeFlows", []) for thread in flow["threadFlows"])
    steps = tuple(_place(step["location"], step["location"]) for flow in flows for step in flow["locations"])
    fingerprint = result["partialFingerprints"]["catapultFinding/v1"]
    return Finding(result["ruleId"], result["level"], fingerprint, _place(result["locations"][0], result), steps)


def _place(location: Any, described: Any) -> Place:
    physical = location.get("physicalLocation", {})
    return Place(
        file=unquote(urlparse(physical.get("artifactLocation", {}).get("uri", "")).path),
        line=physical.get("region", {}).get("startLine", 0),
        function=location.get("logicalLocations", [{}])[0].get("fullyQualifiedName", ""),
        message=described["message"]["text"].replace("{{", "{").replace("}}", "}"),
    )
