"""The report on an analysis."""

from ...judging.analyze import Analysis
from ..description import Description, Statement, answers, decided
from ..markup import paragraph, table, text
from ..problem_data import node_names


def describe(result: Analysis) -> Description:
    return Description("Analysis", _statement(result), _ranges(result))


def _ranges(result: Analysis) -> str:
    title = "<h3>Ranges of the signals</h3>"
    if result.ranges is None:
        return title + paragraph(f"None are given, because {text(result.ranges_reason)}.")
    when = "every sample of the plant" if result.is_sampled else "every step"
    words = (
        f"These bounds hold at {when} in every run that starts at rest, whatever the allowed "
        "disturbances and parameters do. exactrpi computed them for this report, in exact "
        "arithmetic and rounded outwards. <strong>The checker confirms the stability"
        f"{' of the enclosure' * (result.exactness != 'exact')}, but not these bounds.</strong>"
    )
    rows = [
        [entry.signal, text(entry.name), *entry.texts(), text(entry.unit)]
        for entry in result.ranges
    ]
    return title + paragraph(words) + table(["", "name", "at least", "at most", "unit"], rows)


def _statement(result: Analysis) -> Statement:
    claim, switching = result.checked.claim, result.has_modes
    questions = {
        "stable": "The system is stable?",
        "nonempty": "A safe state exists?",
        "finitely_determined": "The iteration ends?",
        "origin": "The origin is safe?",
    }
    relations = {
        "stable": ("ρ &lt; 1", "ρ ≥ 1"),
        "nonempty": ("M ≠ ∅", "M = ∅"),
        "finitely_determined": ("M = X<sub>k</sub> for some k", "M ≠ X<sub>k</sub> for all k"),
        "origin": ("0 ∈ M", "0 ∉ M"),
    }
    if switching:
        questions["nonempty"] = "A safe state exists at some node?"
        questions["origin"] = "The origin is safe at every node?"
    facts, symbols = answers(claim, questions), decided(claim, relations)
    bounds = [
        f"{side} {text(str(claim.get(key)))}"
        for key, side in (("rate_lower", "at least"), ("rate_upper", "at most"))
        if claim.get(key) is not None
    ]
    facts.append(
        ("Growth rate ρ", "Proven " + " and ".join(bounds) if bounds else "No bound is proven")
    )
    words = (
        "This certificate answers questions about the system, and offers no set for use. "
        "<em>Stable</em> means that without disturbance the state decays exponentially under "
        f"every sequence of allowed matrices{' that follows the graph' * switching}: the worst "
        f"long-run growth a step, the {'constrained ' * switching}joint spectral radius ρ, is "
        "below 1."
    )
    phrases = {
        "stable": ("the system is stable", "the system is not stable"),
        "nonempty": ("safe states exist", "no state is safe"),
        "finitely_determined": ("the iteration ends", "the iteration does not end"),
    }
    if failures := [no for key, (_, no) in phrases.items() if claim.get(key) is False]:
        headline = f"It is proven that {' and that '.join(failures)}."
        return Statement(headline, words, symbols, facts)
    nodes = list(enumerate(result.nonempty_nodes)) if switching else []
    if empty := [node for node, nonempty in nodes if nonempty is False]:
        headline = f"It is proven that no state is safe at {node_names(result.problem, empty)}."
        return Statement(headline, words, symbols, facts)
    if unknown := [yes for key, (yes, _) in phrases.items() if claim.get(key) is None]:
        headline = f"It is not known whether {' or whether '.join(unknown)}."
        return Statement(headline, words, symbols, facts)
    if undecided := [node for node, nonempty in nodes if nonempty is None]:
        where = node_names(result.problem, undecided)
        return Statement(
            f"It is not known whether a state is safe at {where}.", words, symbols, facts
        )
    where = " at every node" * switching
    headline = f"The system is stable, safe states exist{where} and the iteration ends."
    return Statement(headline, words, symbols, facts)
