"""The pose graph: where each keyframe is, and the measured steps between them."""
from collections.abc import Generator
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.sparse.linalg import splu

from hybrid_nav_ros.localisation.covariance import LIKELY, POSSIBLE, transported
from hybrid_nav_ros.plane import Floats, Indices, Mask, Pose, to_points

EDGE = np.dtype([
    ('first', np.int32), ('second', np.int32),
    ('step', float, 3),  # the second node's pose in the first's frame
    ('spread', float, (2, 3, 3)),  # of that pose
    ('closure', np.int32)])  # the number under which it can be taken back; 0 if it cannot
LEAST_SPREAD = np.diag([0.001, 0.001, 0.0002]) ** 2  # m, m, rad: no edge is infinitely stiff
ARM = 10.0  # m at which an error of yaw is compared with one of position, in choosing a path
VEER = 0.001  # rad per m, possible: a LiDAR's own distortion bends every corridor the same way
ITERATIONS = 8  # of Gauss-Newton at the most: a loop that is 20 m out takes five
SETTLED = 0.02  # m: after a step this small, the next would be under a millimetre
OUTLIER = 16.0  # squared standard deviations at which a closure counts half


class Paths(NamedTuple):
    """The surest path from one node to each of the others."""

    joined: Mask  # whether there is one
    spreads: Floats  # (nodes, 2, 3, 3): of the one node's pose, if each other's were known


class PoseGraph:
    """Nodes are numbered in the order in which they were added. Each pair has one edge at most.

    Nodes that no edges join to node 0 are in a chain of their own, whose place is only a guess.
    """

    def __init__(self, poses: Floats, edges: np.ndarray) -> None:
        self.poses = poses
        self.edges = edges
        self.revision = 0  # counts the changes

    def __len__(self) -> int:
        return len(self.poses)

    def pose(self, node: int) -> Pose:
        return Pose(*self.poses[node].tolist())

    def replace(self, poses: Floats, edges: np.ndarray) -> None:
        self.poses = poses.copy()
        self.edges = edges.copy()
        self.revision += 1

    def part(self, kept: Mask) -> tuple[Floats, np.ndarray]:
        """Return copies of the poses and the edges of some whole chains, numbered afresh."""
        edges, numbers = self.edges[kept[self.edges['first']]], kept.cumsum() - 1
        for end in ('first', 'second'):
            edges[end] = numbers[edges[end]]
        return self.poses[kept], edges

    def add_node(self, pose: Pose) -> int:
        self.revision += 1
        self.poses = np.vstack([self.poses, pose])
        return len(self.poses) - 1

    def add_edge(self, first: int, second: int, step: Pose, spread: Floats,
                 closure: int = 0) -> None:
        """Join two nodes. If they are joined already, the surer edge stays."""
        edges = self.edges
        twin = ((edges['first'] == first) & (edges['second'] == second)
                | (edges['first'] == second) & (edges['second'] == first))
        edge = np.array([(first, second, step, spread + LEAST_SPREAD, closure)], EDGE)
        if first != second and not (_lengths(edges[twin]) < _lengths(edge)).any():
            self.edges = np.concatenate([edges[~twin], edge])
            self.revision += 1

    def take_back(self, closure: int) -> None:
        self.edges = self.edges[self.edges['closure'] != closure]
        self.revision += 1

    def move(self, nodes: Indices | Mask | slice, move: Pose) -> None:
        """Move some nodes as one body."""
        places = move.place(to_points(self.poses[nodes]))
        self.poses[nodes] = np.column_stack(
            [places.real, places.imag, self.poses[nodes, 2] + move.yaw])
        self.revision += 1

    def chains(self) -> Indices:
        """Return a number for each node, which those that are joined share."""
        if not len(self):
            return np.empty(0, int)
        return csgraph.connected_components(self._adjacency(), directed=False)[1]

    def predecessor(self, node: int) -> int | None:
        """Return the newest of the older nodes that an edge joins a node to."""
        first, second = self.edges['first'], self.edges['second']
        others = np.concatenate([second[first == node], first[second == node]])
        return int(others[others < node].max()) if (others < node).any() else None

    def distances_from(self, node: int) -> Floats:
        """Return the length (m) of the shortest way along the edges to each node."""
        lengths = np.abs(to_points(self.edges['step'])) + 1e-6  # A length of 0 would be no edge.
        return csgraph.dijkstra(self._adjacency(lengths), directed=False, indices=node)

    def neighbours(self, node: int, allowed: Mask, most: int) -> list[int]:
        """Return a node and the `allowed` ones that are fewest edges from it, `most` in all."""
        first, second = self.edges['first'], self.edges['second']
        found = [node]
        for each in found:
            if len(found) >= most:
                break
            others = np.concatenate([second[first == each], first[second == each]])
            found += [other for other in sorted(others.tolist())
                      if other < len(allowed) and allowed[other] and other not in found]
        return found[:most]

    def paths_from(self, node: int) -> Paths:
        """Add up the edges' spreads along Dijkstra's shortest paths.

        Other paths are ignored, so the result errs on the side of doubt, and going round the same
        loop again and again does not breed false confidence.
        """
        first, second = self.edges['first'], self.edges['second']
        lengths, parents = csgraph.dijkstra(self._adjacency(), directed=False, indices=node,
                                            return_predecessors=True)
        places = to_points(self.poses)
        levers = places[node] - places[second]
        spreads = transported(self.edges['spread'], levers[:, None], self.poses[first, 2:])
        bends = VEER * self.edges['step'][:, :1] * np.column_stack(
            [-levers.imag, levers.real, np.ones(len(levers))])
        sums, bent = np.zeros((len(self), 2, 3, 3)), np.zeros((len(self), 3))
        for child, parent, sign in ((first, second, 1), (second, first, -1)):
            used = parents[child] == parent
            sums[child[used]] = spreads[used]
            bent[child[used]] = sign * bends[used]
        # Each round adds the sum that a node's ancestor has so far, and doubles the reach.
        ancestors = np.where(parents < 0, node, parents)
        while (ancestors != node).any():
            sums += sums[ancestors]
            bent += bent[ancestors]
            ancestors = ancestors[ancestors]
        # One veer holds for all the edges, so its effects add up before they are squared.
        sums[:, POSSIBLE] += bent[:, :, None] * bent[:, None]
        return Paths(np.isfinite(lengths), sums)

    def contract(self, node: int, into: int) -> Pose:
        """Remove a node, and hang its edges on a neighbour. Return its pose in that one's frame.

        The nodes after it are renumbered.
        """
        touching = (self.edges['first'] == node) | (self.edges['second'] == node)
        outward, closures = {}, {}
        for first, second, step, spread, closure in self.edges[touching].tolist():
            step = Pose(*step.tolist())
            closures[first + second - node] = closure
            if first == node:
                outward[second] = step, spread
            else:
                outward[first] = _reversed(step, spread)
        self.edges = self.edges[~touching]
        offset, doubt = _reversed(*outward.pop(into))
        for other, (step, spread) in outward.items():
            spread = (transported(doubt, offset.facing * step.position)
                      + transported(spread, turn=offset.yaw))
            self.add_edge(into, other, offset.compose(step), spread,
                          max(closures[into], closures[other]))
        self.poses = np.delete(self.poses, node, axis=0)
        for end in ('first', 'second'):
            self.edges[end][self.edges[end] > node] -= 1
        self.revision += 1
        return offset

    def optimise(self) -> Generator[int, None, None]:
        """Move the nodes to where they best fit the edges, by Gauss-Newton.

        The first node of each chain stays. A closure that the rest contradict loses its say, by
        Cauchy's kernel. Nodes that are added meanwhile move with the last one. Yields the work
        done (about µs).
        """
        poses, edges = self.poses.copy(), self.edges
        roots = np.unique(self.chains(), return_index=True)[1]
        whitening = np.linalg.inv(np.linalg.cholesky(edges['spread'][:, LIKELY]))
        for iteration in range(ITERATIONS):
            errors, jacobians = _linearised(poses, edges)
            errors = (whitening @ errors[..., None])[..., 0]
            weights = np.ones(len(edges))
            if iteration:  # before the first step, a new closure is far out however right it is
                surprises = (errors ** 2).sum(axis=1)
                weights = np.where(edges['closure'], 1 / (1 + surprises / OUTLIER), 1)
            matrix, gradient = _normal_equations(len(poses), edges, roots, whitening @ jacobians,
                                                 errors, weights)
            yield 500 + 3 * len(edges)
            step = splu(matrix, permc_spec='MMD_AT_PLUS_A', diag_pivot_thresh=0,
                        options={'SymmetricMode': True}).solve(gradient).reshape(-1, 3)
            poses -= step
            yield 200 + 4 * len(edges)
            if np.abs(step * [1, 1, 2]).max() < SETTLED:
                break
        last = len(poses) - 1
        self.move(slice(len(poses), None),
                  Pose(*poses[last].tolist()).compose(self.pose(last).inverse()))
        self.poses[:len(poses)] = poses

    def _adjacency(self, lengths: Floats | None = None) -> sparse.csr_matrix:
        edges = self.edges
        lengths = _lengths(edges) if lengths is None else lengths
        return sparse.csr_matrix((lengths, (edges['first'], edges['second'])),
                                 shape=(len(self), len(self)))


def _lengths(edges: np.ndarray) -> Floats:
    """Return one variance (m²) for each edge."""
    return edges['spread'][:, POSSIBLE].diagonal(axis1=1, axis2=2) @ np.array([1, 1, ARM ** 2])


def _reversed(step: Pose, spread: Floats) -> tuple[Pose, Floats]:
    back = step.inverse()
    return back, transported(spread, back.position, back.yaw)


def _linearised(poses: Floats, edges: np.ndarray) -> tuple[Floats, Floats]:
    """Return each edge's error, and its derivatives by the first pose and then the second."""
    first, second = poses[edges['first']], poses[edges['second']]
    unturn = np.exp(-1j * first[:, 2])
    step = (to_points(second) - to_points(first)) * unturn
    errors = np.column_stack([step.real, step.imag, second[:, 2] - first[:, 2]]) - edges['step']
    errors[:, 2] = np.angle(np.exp(1j * errors[:, 2]))
    jacobians = np.zeros((len(edges), 3, 6))
    for column, change in enumerate((-unturn, -1j * unturn, -1j * step, unturn, 1j * unturn)):
        jacobians[:, 0, column] = change.real
        jacobians[:, 1, column] = change.imag
    jacobians[:, 2, 2] = -1
    jacobians[:, 2, 5] = 1
    return errors, jacobians


def _normal_equations(nodes: int, edges: np.ndarray, roots: Indices, jacobians: Floats,
                      errors: Floats, weights: Floats) -> tuple[sparse.csc_matrix, Floats]:
    """Return JᵀWJ and JᵀWe, with the `roots` pinned."""
    weighted = jacobians.swapaxes(1, 2) * weights[:, None, None]
    unknowns = np.hstack([3 * edges[end][:, None] + np.arange(3) for end in ('first', 'second')])
    pinned = (3 * roots[:, None] + np.arange(3)).ravel()
    values = np.append(weighted @ jacobians, np.full(len(pinned), 1e10))
    rows = np.append(unknowns.repeat(6, axis=1), pinned)
    columns = np.append(np.tile(unknowns, 6), pinned)
    gradient = np.bincount(unknowns.ravel(), (weighted @ errors[..., None]).ravel(), 3 * nodes)
    return sparse.csc_matrix((values, (rows, columns)), shape=(3 * nodes, 3 * nodes)), gradient
