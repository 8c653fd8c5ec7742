"""Views of a scene that has a set for each node of a switching graph."""

from .scene import Layer, Scene

MOST_NODES = 14  # With their common set, they fill three rows of five panels.
# None is green, which is kept for what is proven invariant.
_COLOURS = (
    *("#1f77b4", "#e66100", "#7b3294", "#d62728", "#8c564b", "#d01c8b"),
    *("#00a5cf", "#b8860b", "#000080", "#666666", "#f4a0a0"),
    *("#9ecae1", "#fdb863", "#c2a5cf"),
)


def of_node(scene: Scene, node: int) -> Scene:
    """One node's sets, with the marked states if they start there."""
    if not scene.nodes:
        return scene
    layers = [layer for layer in scene.layers if layer.node in (None, node)]
    own = scene if node == scene.marked_node else Scene([], scene.states, scene.units)
    name = scene.nodes[node]
    heading = f"Node {node}" + f": {name}" * (name != f"node {node}")
    return own._replace(layers=layers, nodes=(), common=None, heading=heading)


def shown_nodes(scene: Scene) -> list[int]:
    """The first nodes, and the one with the marked states."""
    first = list(range(min(len(scene.nodes), MOST_NODES)))
    return first if scene.marked_node in first else [*first[:-1], scene.marked_node]


def left_off(scene: Scene) -> str:
    """A line for a picture that cannot show every node."""
    total = len(scene.nodes)
    return f"{MOST_NODES} of the {total} nodes are shown" if total > MOST_NODES else ""


def panels(scene: Scene) -> list[Scene]:
    """A scene for each node that is shown, and one for the states that all nodes share."""
    found = [of_node(scene, node) for node in shown_nodes(scene)]
    if scene.common:
        layers = [*_constraints(scene), scene.common]
        found.append(Scene(layers, scene.states, scene.units, heading="Whichever node"))
    return found


def overlaid(scene: Scene) -> Scene:
    """The innermost set of each node as an outline in its own colour, and their common part."""
    outlines = []
    for node, colour in zip(shown_nodes(scene), _COLOURS, strict=False):
        own = of_node(scene, node)
        last = own.layers[-1]
        if last.role != "constraints":
            outlines.append(last._replace(name=f"{own.heading}: {last.name}", colour=colour))
    starts = [layer for layer in scene.layers if layer.role == "start"]
    layers = [*_constraints(scene), *starts, *outlines, *filter(None, [scene.common])]
    return scene._replace(layers=layers, nodes=(), common=None, heading=left_off(scene))


def _constraints(scene: Scene) -> list[Layer]:
    """Each different X among the nodes that are shown."""
    shown = {None, *shown_nodes(scene)}
    distinct = {
        tuple(row.key() for row in layer.rows or ()): layer
        for layer in scene.layers
        if layer.role == "constraints" and layer.node in shown
    }
    return list(distinct.values())
