"""To choose one of several things by rules: each rule in turn keeps those that it applies to, if there are any."""

from collections.abc import Sequence

from elbowroom.formats.recognition.rules import Finding, Meaning, Rule, Subject


def narrowed(
    rules: Sequence[Rule[Subject, Meaning]], candidates: Sequence[Subject]
) -> tuple[list[Subject], Finding[Meaning] | None]:
    """Those that remain, and the least certain finding among the rules that ruled any out."""
    remaining = list(candidates)
    findings = []
    for rule in rules:
        if len(remaining) < 2:
            break
        kept = list(filter(rule.applies, remaining))
        if 0 < len(kept) < len(remaining):
            findings.append(rule.finding(kept[0]))
            remaining = kept
    return remaining, min(findings, key=lambda finding: finding.certainty, default=None)
