"""The checker's verdict on a problem, restated so that each sentence is true of the design.

A set that is safe for an enclosure is safe for the plant. Nothing else carries over by itself. So
a sentence is said to be about the enclosure, unless it is known here to hold for the plant.
"""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from .. import checker
from ..core.labels import counted, listing
from ..problem.loop import Exactness
from .held_set import HeldSet, node_title

Answers = Mapping[str, bool | None]  # For the design, by the keys of the claim, "empty" and "tube".

_ENCLOSURE = {
    "enclosed": "The enclosure is the problem that stands for the plant. It allows every step of "
    "the plant and a little more, so the plant may have more safe states.",
    "bounded": "The enclosure is the problem that stands for the plant. It allows every step of "
    "the plant and a little more, and has bounds that are NOT the user's, so the plant may have "
    "many more safe states.",
}
_SAFE_FOR_THE_PLANT = (
    "Proven: the set{X_k} is {is_nonempty}, inside X and {invariant}. It is maximal for the "
    "enclosure only."
)
_HEADLINES = {
    "determined": _SAFE_FOR_THE_PLANT,
    "empty": "NOT DECIDED for the plant, which may have safe states. Proven only: the enclosure's "
    "{M} is EMPTY.",
    "undetermined": "NOT DECIDED. Proven only: the enclosure's {M} lies inside the set{X_k}. "
    + checker.NOT_SAFE,
}
# These hold for the plant as they stand. They are about a set alone, or say that it is safe.
_CARRIED = re.compile(
    r"Problem |[A-Za-z ]+ SHA-256: |Nothing is proven |The set is NOT proven nonempty "
    r"|Proven: the set (is nonempty|lies in K|has an irredundant)|Proven: the tube is nonempty"
    r"|This holds only if |The nominal system is |The set is the ellipsoid "
    r"|Proven: the design reduces |The design starts at "
)
_ABOUT_NODES = re.compile(
    r"Is some state safe whichever node|Proven[a-z ]*: the nodes have |The design starts at "
)
_WORDS = {True: "yes", False: "NO"}


def without_graph(verdict: checker.Verdict) -> checker.Verdict:
    """For a plain design whose problem has one node only to give each vertex its own W."""
    first, *rest = (line for line in verdict.lines if not _ABOUT_NODES.match(line))
    return verdict._replace(lines=[first.removesuffix(", nodes 1"), *rest])


def with_start_nodes(
    verdict: checker.Verdict, nodes: Sequence[int], names: Sequence[str]
) -> checker.Verdict:
    """With the nodes at which the design starts under their names."""
    titles = listing([node_title(names, node) for node in dict.fromkeys(nodes)], 8)
    words = f"The design starts at {'one of: ' * (len(set(nodes)) > 1)}{titles}."
    stated = checker.STARTS.format(nodes)
    return verdict._replace(lines=[words if v == stated else v for v in verdict.lines])


def with_conclusion(
    verdict: checker.Verdict, design: Mapping[str, Any], has_modes: bool
) -> checker.Verdict:
    """With what a safe set and a confirmed design prove together."""
    start = "the set of its node" if has_modes else "the set"
    when = "at every step" if design["sample_time"] is None else "at every sample"
    when = "at all times" if design["between_samples"] else when
    runs = f"every run of the design that starts in {start} meets its limits {when}"
    if design["sizes"]["free"]:
        runs = f"from each state of the set, suitable inputs keep the design's limits {when}"
    words = f"So {runs}, whatever the allowed parameters, disturbances and noise do."
    after = verdict.lines.index(checker.REDUCES) + 1
    return verdict._replace(lines=[*verdict.lines[:after], words, *verdict.lines[after:]])


def with_rows_between_only(verdict: checker.Verdict) -> checker.Verdict:
    """For a problem whose only added rows keep the user's limits between the samples."""
    words = (
        "The enclosure is the problem that stands for the plant. It allows every step of the plant "
        "and a little more, and leaves some room at each limit for the time between the samples. "
        "So the plant may have more safe states."
    )
    return verdict._replace(
        lines=[words if v == _ENCLOSURE["bounded"] else v for v in verdict.lines]
    )


def region_first(verdict: checker.Verdict) -> checker.Verdict:
    """With the verdict on the starting region as the first line."""
    question = checker.QUESTIONS["initial"]
    return verdict._replace(lines=sorted(verdict.lines, key=lambda v: not v.startswith(question)))


def with_facets(verdict: checker.Verdict) -> checker.Verdict:
    """For a set with an interior, whose irredundant rows are its facets."""
    rows = re.compile(r"has an irredundant description with (\d+) rows\. Unless it is flat, .*")
    lines = [
        rows.sub(lambda n: f"has {counted(int(n[1]), 'facet')}.", line) for line in verdict.lines
    ]
    return verdict._replace(lines=lines)


def restated(
    verdict: checker.Verdict, exactness: Exactness, answers: Answers, has_inputs: bool
) -> checker.Verdict:
    """The verdict on an enclosure, with the sentences and the exit status that suit the plant."""
    claim = verdict.claim
    words = {
        "M": "K" if claim["kind"] == "controllable" else "C" if has_inputs else "M",
        "invariant": "control-invariant" if has_inputs else "invariant",
        "subject": "the set" if "set" in claim else "M",
        "X_k": f" X_{claim['steps']}" if claim["kind"] == "mrpi" else "",
    }
    questions = {text.format_map(words): key for key, text in checker.QUESTIONS.items()}
    lines = []
    for line in verdict.lines:
        question = line.partition("?")[0] + "?"
        if key := questions.get(question):
            lines.append(_answered(line, question, claim[key], answers.get(key)))
        elif answers.get("tube") is False and line.startswith("Proven: the tube"):
            lines.append(line.replace("Proven: ", "Proven for the enclosure: ", 1))
        else:
            lines.append(_statement(line, claim.get("status"), bool(answers.get("empty")), words))
    if lines != verdict.lines:
        lines.append(_ENCLOSURE[exactness])
    status, safe = _gates(verdict, exactness, answers)
    maximal = verdict.maximal
    if maximal is False and answers.get("maximal") is not False:
        maximal = None
    if maximal and exactness == "bounded":
        maximal = None
    initial = answers.get("initial")
    return verdict._replace(
        lines=lines, exit_status=status, safe=safe, maximal=maximal, initial=initial
    )


def _answered(line: str, question: str, claimed: bool | None, answer: bool | None) -> str:
    if claimed is None or answer == claimed:
        return line
    plant = "Not decided" if answer is None else f"Proven {_WORDS[answer]}"
    return f"{question} {plant} for the plant; for the enclosure, proven {_WORDS[claimed]}."


def _statement(line: str, status: str | None, empty: bool, words: Mapping[str, str]) -> str:
    is_headline = re.match(r"Proven: (M = X_|the set is [MC]\.|[MC] is EMPTY)|NOT DECIDED\.", line)
    if _CARRIED.match(line) or (is_headline and status == "empty" and empty):
        return line
    if is_headline and status in _HEADLINES:
        nonempty = "nonempty at the other nodes" if "other nodes" in line else "nonempty"
        return _HEADLINES[status].format(**words, is_nonempty=nonempty)
    if line.startswith("Proven: "):
        return line.replace("Proven: ", "Proven for the enclosure: ", 1)
    return f"For the enclosure: {line}"


def _gates(
    verdict: checker.Verdict, exactness: Exactness, answers: Answers
) -> tuple[int, bool | None]:
    """The exit status, and whether the set is safe. A "no" must be one about the plant."""
    claim, status = verdict.claim, verdict.exit_status
    keys = {
        "set": ("nonempty", "admissible", "invariant"),
        "ellipsoid": ("admissible", "invariant"),
        "analysis": ("nonempty",),
    }
    unsafe = answers.get("empty") or False in map(answers.get, keys.get(claim["kind"], ()))
    unsafe = unsafe or _has_no_set_somewhere(claim)
    safe = None if verdict.safe is False and not unsafe else verdict.safe
    if claim["kind"] == "analysis":
        both = answers["stable"], answers["nonempty"]
        return 1 if False in both else 3 if None in both or status else 0, safe
    if status == 1 and not (unsafe or False in (answers.get("maximal"), answers.get("initial"))):
        status = 3
    if status == 0 and claim["kind"] == "set" and exactness == "bounded":
        status = 3
    if answers.get("tube") is False:
        return 3, safe
    return status, safe


def _has_no_set_somewhere(claim: Mapping[str, Any]) -> bool:
    """A given or rounded set that lacks a node's part is no safe set, whatever the plant."""
    return claim["kind"] in ("set", "rounded") and None in claim["set"].get("nodes", ())


def qualified(held: HeldSet, empty: bool) -> HeldSet:
    """A set of an enclosure, with a label and a warning that suit the plant.

    `empty` says that the emptiness of the maximal set is confirmed for the plant.
    """
    if held.role == "maximal":
        warning = "This set is safe for the plant. It is maximal only for the plant's enclosure."
    elif held.role == "bound":
        warning = "It bounds the safe states of the plant's enclosure. The plant may have more."
    elif held.empty and held.name[0] in "MCK" and not empty:
        warning = "That is proven only for the plant's enclosure. The plant may have safe states."
    else:
        return held
    label = f"{held.label} (of the enclosure)"
    return held._replace(label=label, warning=f"{held.warning} {warning}".lstrip())
