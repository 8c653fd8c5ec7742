"""The certificate of a rounded set: a proof for its decimals, and one for each binary precision."""

from collections.abc import Callable

from ...certificate.claims import Claim, Proof
from ...certificate.document import Certified, Checked, seal, serialise
from ...core.rational import texts
from ...geometry.number_formats import Format, binary
from ...problem.dynamics import Dynamics
from .margins import Lines


def proven_readings(
    written: Lines, form: Format, prove: Callable[[Lines], Proof | None]
) -> list[Proof | None] | None:
    """The proof for each reading, or None if one fails. One that changes no number needs none."""
    readings: list[Proof | None] = []
    for bits in (0, *form.binary):
        lines = {
            node: [tuple(binary(v, bits) if bits else v for v in line) for line in part]
            for node, part in written.items()
        }
        if bits and lines == written:
            readings.append(None)
        elif proof := prove(lines):
            readings.append(proof)
        else:
            return None
    return readings


def sealed(
    source: Certified,
    lines: Lines,
    form: Format,
    readings: list[Proof | None],
    dynamics: Dynamics,
    remarks: list[str],
) -> Checked:
    """The checked certificate, which keeps the source's notes on its design."""
    forms = {
        node: {"H": texts([line[:-1] for line in part]), "h": texts([line[-1] for line in part])}
        for node, part in lines.items()
    }
    given = {"nodes": [*map(forms.get, range(dynamics.nodes))]} if dynamics.switching else forms[0]
    claim: Claim = {"kind": "rounded", "binary": form.binary, "set": given}
    notes = source.checked.origin() | {"measured": remarks}
    version = 2 if None in readings else 1
    proof: Proof = {"readings": readings}
    return seal(serialise(source.problem, claim, proof, dynamics.supports, notes, version))


def loss_note(rows: int, loss: float | None) -> str:
    loses = "" if loss is None else f", and loses {loss:.2g} of the widths of the set it came from"
    return f"Measured: the set has {rows} rows{loses}."
