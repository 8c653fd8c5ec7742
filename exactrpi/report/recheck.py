"""Which checkers confirmed a report's claims, and how anyone can repeat that."""

from collections.abc import Sequence

from ..certificate import verified
from ..certificate.document import Certified
from ..certificate.verified import Confirmation
from ..core.errors import NotDecided
from ..version import __version__
from .evidence import SOURCES, certificate_names, checker_source, sha256
from .markup import paragraph, table, text

# For each certificate, what the proved checker confirmed. Empty if it was not run.
Confirmations = Sequence[Confirmation]

_STATUS = {0: "proven yes", 1: "proven no", 3: "not decided"}
_GATE = {0: "proven", 1: "refuted", 3: "NOT proven"}


def second_opinions(results: Sequence[Certified], demanded: bool) -> Confirmations:
    """Run the proved checker if it is built. If it is `demanded`, it must give a verdict."""
    if not demanded and verified.find_program() is None:
        return []
    found = []
    for result in results:
        try:
            found.append(verified.confirm(result.checked.data, result.checked.verdict))
        except NotDecided as error:
            if demanded:
                raise
            found.append(Confirmation(False, (f"Nothing is confirmed: {error}",)))
    return found


def checkers_in_brief(confirmations: Confirmations) -> str:
    """For the first page."""
    first = "The Python checker, a separate program, confirmed the proof in exact arithmetic. "
    second = "The second checker, which is itself proved correct in Coq, "
    if not confirmations:
        return f"{first}{second}was not run."
    if all(confirmation.whole for confirmation in confirmations):
        return f"{first}{second}confirmed the whole claim too."
    return f"{first}{second}did <strong>not</strong> confirm all of it."


def _run(name: str, result: Certified) -> str:
    """The checker's command and its output. A claim that offers a set gets the gate for it."""
    verdict = result.checked.verdict
    command, status = f"python -I -S checker.py {name}", verdict.exit_status
    lines = ["The certificate is valid.", *verdict.lines]
    meaning = _STATUS[status]
    offers_a_set = verdict.claim["kind"] not in ("analysis", "controllable", "tube")
    # A gate also asks about the starting region, on which some kinds of claim are silent.
    offers_a_set = offers_a_set and result.judges_region == verdict.has_region
    if offers_a_set and result.set_passes == bool(verdict.safe):
        requirement = "safe" if verdict.gate("maximal") else "maximal"
        command, status = f"{command} --require {requirement}", verdict.gate(requirement)
        lines.append(verdict.gate_line(requirement))
        holding = " that holds the starting region" * verdict.has_region
        meaning = f"a {requirement} set{holding} is {_GATE[status]}"
    words = f"It must print these lines and exit with status {status} ({meaning})."
    output = "\n".join(map(text, lines))
    return f'<div class="run"><pre><b>{command}</b>\n{output}</pre>{paragraph(words)}</div>'


def recheck_section(results: Sequence[Certified], confirmations: Confirmations) -> str:
    names = certificate_names(len(results))
    digests: dict[str, str] = {}
    for name, result in zip(names, results, strict=True):
        digests.setdefault(result.checked.verdict.problem_sha256, name)
    sums = [
        *((f"The problem{f' of {name}' * (len(digests) > 1)}", d) for d, name in digests.items()),
        *((name, sha256(r.checked.data)) for name, r in zip(names, results, strict=True)),
        ("checker.py", sha256(checker_source())),
    ]
    parts = [
        paragraph(
            "This report is a description; the evidence is the certificate. To check it you need "
            "Python 3.11 or later and the files below, and nothing else. They are in the evidence "
            "folder, if one came with this report. The checker is also the file "
            f"<code>exactrpi/checker.py</code> of exactrpi {__version__}."
        ),
        "<h3>First, compare the SHA-256 checksums</h3>",
        table([], [(name, f"<code>{digest}</code>") for name, digest in sums], "facts"),
        paragraph(
            "<code>sha256sum FILE</code> prints a file’s checksum, and <code>sha256sum -c "
            "SHA256SUMS</code> tests a whole evidence folder. The problem’s checksum is not that "
            "of a file: it covers the problem’s numbers and none of its labels, and the "
            "checker prints it."
        ),
        "<h3>Then run the checker</h3>",
    ]
    parts += [_run(name, result) for name, result in zip(names, results, strict=True)]
    parts.append(
        paragraph(
            "“Valid” means that the proof is right, whatever it proves. A certificate that does "
            "not prove its claim makes the checker print REJECTED and exit with status 4."
        )
    )
    return "".join(parts) + _proved_checker(names, confirmations)


def _proved_checker(names: Sequence[str], confirmations: Confirmations) -> str:
    words = (
        "A second checker is written in Coq, with a machine-checked proof that its check "
        "accepts only true claims. That proof does not cover how the program reads the file, or "
        "the compilers that build it. "
    )
    if not confirmations:
        words += (
            "It was <strong>not run</strong> for this report, because it was not built. "
            "<code>exactrpi check --verified</code> runs it, or says how to build it."
        )
        return f"<h3>The proved checker</h3>{paragraph(words)}"
    words += (
        "<code>make -C formal</code> builds it from the folder <code>formal</code> of exactrpi’s "
        f"source, or from <code>{SOURCES}</code> if the evidence folder has that. For this report "
        "it printed these lines, beside any SHA-256 values."
    )
    runs = (
        f'<div class="run"><pre><b>build/{verified.PROGRAM} {name}</b>\n'
        + "\n".join(map(text, confirmation.lines))
        + "</pre></div>"
        for name, confirmation in zip(names, confirmations, strict=True)
    )
    return f"<h3>The proved checker</h3>{paragraph(words)}{''.join(runs)}"
