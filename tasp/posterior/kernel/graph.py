"""A graph as sets of bits: its order, whether its MAG obeys what is known, and its prior."""

from tasp.posterior.kernel.native import lowest_bit, native
from tasp.posterior.layout import CONFOUNDING, DIRECT, LOADING, Record


@native
def kind_of(chain: Record, source: int) -> int:
    if source >= chain.shocks:
        return DIRECT
    return CONFOUNDING if source < chain.variables else LOADING + source - chain.variables


@native
def position(chain: Record, fit: Record, target: int, source: int) -> int:
    """Return the number of an edge's parameter, or -1 if the graph lacks it."""
    for k in range(chain.variables, fit.count):
        if fit.target[k] == target and fit.source[k] == source:
            return k
    return -1


@native
def prior_change(chain: Record, fit: Record, kind: int, by: int) -> float:
    """Return what one edge more or less of a kind does to the log prior."""
    table = chain.count_prior[min(kind, LOADING)]
    return table[fit.edges[kind] + by] - table[fit.edges[kind]]  # type: ignore[no-any-return]


@native
def _mark(chain: Record, target: int, source: int) -> None:
    if source >= chain.shocks:
        chain.parents[target] |= 1 << (source - chain.shocks)
    elif source < chain.variables:
        chain.spouses[target] |= 1 << source
        chain.spouses[source] |= 1 << target
    else:
        chain.children[source - chain.variables] |= 1 << target


@native
def lawful(chain: Record, fit: Record, target: int, source: int, without: int) -> bool:
    """Tell whether the graph is allowed with one edge more and one parameter less; -1 stands for none.

    If so, `chain.order` then has causes before their effects, and `chain.ancestors` is up to date.
    """
    p = chain.variables
    for j in range(p):
        chain.parents[j] = chain.spouses[j] = chain.children[j] = 0
    for k in range(p, fit.count):
        if k != without:
            _mark(chain, fit.target[k], fit.source[k])
    if target >= 0:
        _mark(chain, target, source)
    placed, count = 0, 0
    while count < p:
        before = count
        for j in range(p):
            if not (placed >> j) & 1 and not chain.parents[j] & ~placed:
                ancestors, parents = 1 << j, chain.parents[j]
                while parents:
                    ancestors, parents = (
                        ancestors | chain.ancestors[lowest_bit(parents)],
                        parents & (parents - 1),
                    )
                if ancestors & chain.not_causes[j] or chain.causes[j] & ~ancestors:
                    return False
                chain.ancestors[j], chain.order[count] = ancestors, j
                placed, count = placed | 1 << j, count + 1
        if count == before:
            return False
    return _edges_obeyed(chain)


@native
def _edges_obeyed(chain: Record) -> bool:
    p = chain.variables
    for j in range(p):
        for h in range(chain.shocks - p):
            chain.spouses[j] |= chain.children[h] & -((chain.children[h] >> j) & 1)
    for j in range(p):
        named = chain.adjacent[j] | chain.not_adjacent[j] | chain.not_parents[j] | chain.not_spouses[j]
        for i in range(p if named else 0):
            if (named >> i) & 1:
                banned = chain.not_adjacent[j]
                if (chain.ancestors[j] >> i) & 1:
                    banned |= chain.not_parents[j]
                elif not (chain.ancestors[i] >> j) & 1:
                    banned |= chain.not_spouses[j]
                if ((banned if _adjacent(chain, i, j) else chain.adjacent[j]) >> i) & 1:
                    return False
    return True


@native
def _adjacent(chain: Record, x: int, y: int) -> bool:
    """The MAG joins x and y if, among their ancestors, one district holds each or a child of it."""
    left, ends = chain.ancestors[x] | chain.ancestors[y], 1 << x | 1 << y
    for start in range(chain.variables):
        district, grown, parents = 0, left & 1 << start, 0
        while grown != district:
            district = grown
            for i in range(chain.variables):
                if (district >> i) & 1:
                    grown |= chain.spouses[i] & left
                    parents |= chain.parents[i]
        if (district | parents) & ends == ends:
            return True
        left &= ~district
    return False
