"""A report's terms, what it assumes, and what it does not prove, for each kind of system."""

from ..problem.problem import Problem
from .description import TERM
from .markup import bullets, table

_CERTIFICATE = (
    "Certificate",
    "A file with the problem, a claim and its proof. A separate short program, the "
    "<em>checker</em>, confirms the proof in exact arithmetic.",
)
_TERMS = [
    (
        "Safe state",
        "A state from which the model meets every constraint, now and at every later step, "
        "whatever the matrices and the disturbances do. The word means no more than that here.",
    ),
    ("Invariant set", "A set that the state cannot leave once it is inside."),
    (
        "M",
        "The set of all safe states. It is the largest invariant set inside X, known as the "
        "maximal robust positively invariant set.",
    ),
    (
        "X<sub>k</sub>",
        "The k-th <em>iterate</em>: the states from which the constraints are met for k steps. "
        "X<sub>0</sub> is X, and each iterate holds the next one and M. The iteration "
        "<em>ends</em> if some X<sub>k</sub> equals M.",
    ),
    (
        "A·S ⊕ W",
        "All the states that the matrix A and a disturbance reach from a set S in one step.",
    ),
]
_SWITCHING_TERMS = [
    ("Mode", "One way for the state to move: a matrix A, which may be uncertain, and a set W."),
    (
        "Node and edge",
        "The system is always at one <em>node</em> of a graph, which remembers as much of the past "
        "as the switching rule needs. At each step it takes an <em>edge</em> that leaves its node. "
        "The edge names the mode of that step, and the next node.",
    ),
    (
        "A set for each node",
        "Whether a state is safe depends on the node. So X, M and every other set in this report "
        "stand for one set at each node. Such sets are <em>invariant</em> if each step from the "
        "set of a node ends in the set of the next node.",
    ),
]
_INPUT_TERMS = [
    ("Allowed input", "An input u that meets the constraints XU together with the current state."),
    (
        "Safe state",
        "A state from which <em>some</em> controller meets every constraint, now and at every "
        "later step, whatever the matrices and the disturbances do. The word means no more than "
        "that here.",
    ),
    (
        "Control-invariant set",
        "A set in which each state has an allowed input that keeps the next state in the set. "
        "Other inputs may lead out of it.",
    ),
    (
        "C",
        "The set of all safe states. It is the largest control-invariant set inside X, known as "
        "the maximal robust control-invariant set.",
    ),
    ("(A x + B u) ⊕ W", "All the states that a disturbance can give after one step from x with u."),
]

_DISTURBED = "At each step, the disturbance w is a point of W. It may change at every step."
_BY_VERTEX = "At each step, w is a point of the W that belongs to the matrix of that step."
_CLOSED = "The state moves in discrete steps, by x⁺ = A x + w. Any controller is already part of A."
_PLAIN_ASSUMED = [
    _CLOSED,
    "At each step, A is one of the listed matrices or a weighted average of them (their convex "
    "hull). It may change at every step, in any order.",
    _DISTURBED,
    "A guarantee for a set holds only once the state is in that set.",
]
_SWITCHING_ASSUMED = [
    _CLOSED,
    "<strong>The modes follow the graph.</strong> At each step the system takes any one of the "
    "edges that leave its node. Nothing is claimed for another sequence of modes.",
    "At each step, A is one of the mode’s matrices or a weighted average of them (their convex "
    "hull), and w is a point of the mode’s W. Both may change at every step.",
    "A guarantee holds only once the state is in the set of the node that the system is at.",
]
_INPUTS_ASSUMED = [
    "The state moves in discrete steps, by x⁺ = A x + B u + w.",
    "<strong>The controller knows the state exactly when it chooses u,</strong> and applies u in "
    "the same step. It need not know the coming disturbance or matrices.",
    "At each step, (A, B) is one of the listed pairs or a weighted average of them (their convex "
    "hull). It may change at every step, in any order.",
    _DISTURBED,
    "A guarantee for a set holds only once the state is in that set, and only while the "
    "controller picks inputs that are safe for it.",
]
_TRUSTED = (
    "The checker, and the Python and the computer that run it, work correctly. The solver that "
    "found the proof need not be trusted."
)

_BETWEEN = (
    "<strong>Anything between samples.</strong> The claim is about the sampling instants only."
)
_WITHIN = (
    "<strong>A parameter or an input that changes within a sample.</strong> Only the disturbance "
    "may. The set holds the states at the samples, and the plant may leave it between them."
)
_NOT_PROVEN = [
    "<strong>That the model fits the plant.</strong> The matrices and W are taken as given. "
    "Saturation, delay and faults are covered only as far as they are in them. Noise counts "
    "towards the limits on the input only if it is given as the sensor’s, and not as part of W.",
    "<strong>That X expresses the safety requirements.</strong> Names and units are labels, "
    "and are not checked.",
    _BETWEEN,
    "<strong>The controller’s own arithmetic.</strong> Rounding, overflow and timing in the "
    "control law, or in a test of whether a state is in a set, are not covered.",
    "<strong>Pictures, values marked ≈ and notes marked NOT PROVEN.</strong> They are aids to "
    "reading. A set rebuilt from values marked ≈ need not be invariant.",
]


def safe_states(problem: Problem) -> str:
    """The one term that the first page needs."""
    if problem.m:
        return (
            "C is the set of all safe states: those from which some choice of inputs makes the "
            "model meet the constraints for ever."
        )
    whose = "At each node, M" if problem.has_modes else "M"
    return (
        f"{whose} is the set of all safe states: those from which the model meets the "
        "constraints for ever."
    )


def terms_section(problem: Problem, enclosed: bool) -> str:
    terms = _INPUT_TERMS if problem.m else _TERMS + _SWITCHING_TERMS * problem.has_modes
    return table([], [*terms, *[TERM] * enclosed, _CERTIFICATE], "facts")


def scope_section(problem: Problem, at_all_times: bool) -> str:
    assumed, open_points = _SWITCHING_ASSUMED if problem.has_modes else _PLAIN_ASSUMED, _NOT_PROVEN
    if problem.m:
        controller = (
            "<strong>That a given controller is safe.</strong> The proof shows that suitable "
            "inputs exist, not that a controller finds them."
        )
        assumed, open_points = _INPUTS_ASSUMED, [controller, *_NOT_PROVEN]
    if at_all_times:
        open_points = [_WITHIN if point == _BETWEEN else point for point in open_points]
    if problem.switching and not problem.has_modes:
        assumed = [*assumed[:2], _BY_VERTEX, *assumed[3:]]
    return (
        f"<h3>Assumed</h3>{bullets([*assumed, _TRUSTED])}<h3>Not proven</h3>{bullets(open_points)}"
    )
