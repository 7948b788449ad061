"""Collects the steps and findings of one adjustment or reconciliation."""

from dataclasses import dataclass, field

from kapma.models import Finding, Step


@dataclass
class Recorder:
    steps: list[Step] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)

    def step(self, name: str, value: object, explanation: str) -> None:
        self.steps.append(Step(name=name, value=str(value), explanation=explanation))

    def note(self, code: str, message: str) -> None:
        self._add(Finding(code=code, severity="note", message=message))

    def warn(self, code: str, message: str) -> None:
        self._add(Finding(code=code, severity="review", message=message))

    def _add(self, finding: Finding) -> None:
        if finding not in self.findings:
            self.findings.append(finding)
