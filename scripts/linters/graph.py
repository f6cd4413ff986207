"""Cycles in a directed graph of files."""

from collections import deque
from collections.abc import Collection, Mapping

Graph = Mapping[str, Collection[str]]


def reachable(graph: Graph, start: str) -> dict[str, str]:
    """Each node that one or more edges lead to, with the node before it on a shortest path."""
    before: dict[str, str] = {}
    queue = deque([start])
    while queue:
        node = queue.popleft()
        for successor in sorted(graph.get(node, ())):
            if successor not in before:
                before[successor] = node
                queue.append(successor)
    return before


def components(graph: Graph) -> list[list[str]]:
    """The strongly connected components that hold a cycle. Quadratic, which suits some hundreds of files."""
    reach = {node: reachable(graph, node) for node in graph}
    found = {tuple(sorted(other for other in reach[node] if node in reach.get(other, ()))) for node in graph}
    return [list(component) for component in sorted(found) if component]


def shortest_cycle(graph: Graph, start: str) -> list[str]:
    """The nodes from `start` round to `start` again."""
    before = reachable(graph, start)
    path = [start, before[start]]
    while path[-1] != start:
        path.append(before[path[-1]])
    return path[::-1]
