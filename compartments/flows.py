"""Flows between compartments, and how to read them out of equations.

In a compartmental system each rate of change is the flows in minus the flows out, and an empty
compartment loses nothing (Jacquez and Simon, "Qualitative theory of compartmental systems", *SIAM
Review* 35, 43-79, 1993). Equations fix only the net of their flows. So flows are read from the
normal form, by pairing what one state gains with what another loses.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import permutations

import sympy as sp

from compartments.algebra.forms import tidy
from compartments.algebra.normal_form import (
    by_shape,
    differences,
    is_loss,
    is_multiple,
    net,
    over,
    products,
    size,
    split,
    unsigned,
)

Terms = list[sp.Expr]


@dataclass(frozen=True)
class Flow:
    """One kind of event: at `rate`, each source loses a member and each target gains one.

    Attributes
    ----------
    sources, targets : tuple of str
        The states that lose and that gain. A birth has no source, and a death has no target.
    rate : sympy.Expr
        The number of such events in a unit of time.
    """

    sources: tuple[str, ...]
    targets: tuple[str, ...]
    rate: sp.Expr

    @property
    def change(self) -> dict[str, int]:
        """The net change in each state that one event alters."""
        net = Counter(self.targets)
        net.subtract(self.sources)
        return {state: count for state, count in net.items() if count}


def equations_of(flows: Iterable[Flow]) -> dict[str, sp.Expr]:
    """Each state's gains minus its losses, with like terms gathered as a person would."""
    flows = list(flows)
    names = dict.fromkeys(name for flow in flows for name in flow.sources + flow.targets)
    states = [sp.Symbol(name) for name in names]
    gathered: dict[tuple[str, int, sp.Expr], sp.Expr] = defaultdict(int)
    for flow in flows:
        coefficient, shape = flow.rate.as_independent(*states, as_Add=False)
        for name, count in flow.change.items():
            gathered[name, 1 if count > 0 else -1, shape] += abs(count) * coefficient
    equations = dict.fromkeys(names, sp.S.Zero)
    for (name, sign, shape), coefficient in gathered.items():
        # The shares p*k and (1 - p)*k of one flow add up to k.
        opened = sp.Add(*map(_opened, sp.Add.make_args(coefficient)))
        simplest = min(coefficient, opened, key=sp.count_ops)
        equations[name] += sp.Mul(sign, simplest, shape)
    return equations


def _opened(term: sp.Expr) -> sp.Expr:
    """`term` with its bracket multiplied out, if it has only one."""
    brackets = [factor for factor in sp.Mul.make_args(term) if factor.is_Add]
    if len(brackets) != 1:
        return term
    return sp.Add(*(term / brackets[0] * part for part in brackets[0].args))


def infer_flows(equations: Mapping[str, sp.Expr], infected: Collection[str] = ()) -> list[Flow]:
    """Flows that add up to `equations`.

    A contact such as (b - c)*S*I could run either way, and is taken to run into `infected`.
    """
    ledger = _Ledger(equations, {*map(sp.Symbol, infected)})
    # Contacts go first, so that the loss b*S*I is not taken for part of a factor N - S.
    flows = [flow for needs in ledger.open if len(needs) > 1 for flow in ledger.moves(needs)]
    flows += [flow for state in ledger.states for flow in ledger.complements(state)]
    flows += [flow for needs in ledger.open if len(needs) < 2 for flow in ledger.moves(needs)]
    return flows + [flow for needs in ledger.open for flow in ledger.leftovers(needs)]


def needed(term: sp.Expr, states: Collection[sp.Symbol]) -> frozenset[sp.Symbol]:
    """The states without which `term` is zero."""
    bases = [base for base, power in term.as_powers_dict().items() if not power.is_negative]
    present = ((base, x) for base in bases for x in base.free_symbols.intersection(states))
    return frozenset(x for base, x in present if base.xreplace({x: sp.S.Zero}) == 0)


class _Ledger:
    """The terms that no flow accounts for yet: by the states that they need, and by equation."""

    def __init__(self, equations: Mapping[str, sp.Expr], infected: set[sp.Symbol]) -> None:
        self.states, self.infected = [*map(sp.Symbol, equations)], infected
        self.acting = sp.Tuple(*equations.values()).free_symbols
        rows = {sp.Symbol(name): products(rate) for name, rate in equations.items()}
        # -b/(p - 1) is b/(1 - p). Each divisor starts the same way round, however it was typed.
        divisors = differences(term for row in rows.values() for term in row)
        divisors = [*sp.ordered({max(sp.ordered([x, -x]), key=_leads) for x in divisors})]
        for divisor in divisors:
            rows = {x: over(row, divisor) for x, row in rows.items()}
        for divisor in divisors:
            turned = {x: over(row, -divisor) for x, row in rows.items()}
            ways = [(rows, divisor), (turned, -divisor)]
            rows, _ = max(ways, key=lambda way: self._rank(*way))
        self.all = {state: self._terms(row) for state, row in rows.items()}
        self.open: dict[frozenset[sp.Symbol], dict[sp.Symbol, Terms]] = defaultdict(dict)
        self.sources: dict[frozenset[sp.Symbol], set[sp.Symbol]] = defaultdict(set)
        for state, row in self.all.items():
            for term in row:
                self.open[self._contact(term, row)].setdefault(state, []).append(term)

    def _contact(self, term: sp.Expr, row: Terms) -> frozenset[sp.Symbol]:
        """The states that `term` needs, or those of the contact that it cuts: b*(1 - x)*S*I."""
        needs = needed(term, self.states)
        opposite = (x for x in row if len(needs) > 2 and is_loss(x) != is_loss(term))
        cut = [x for x in opposite if len(less := needed(x, self.states)) > 1 and less < needs]
        whole = max(cut, key=lambda x: (is_multiple(term, x, self.states), -size(x)), default=None)
        return needs if whole is None else self._contact(whole, row)

    def _uncrowded(self, state: sp.Symbol, needs: frozenset[sp.Symbol]) -> Terms:
        """The open terms, but for those in which the uninfected count as its own: c*(S + I)*I."""
        others = needs - self.infected if state in self.infected & needs else ()
        row = self.open[needs][state]
        return [x for x in row if all(x * state / y not in self.all[state] for y in others)]

    def _rank(self, rows: dict[sp.Symbol, Terms], divisor: sp.Expr) -> tuple[int, ...]:
        """How likely `divisor` is to be positive. The weaker signs only break ties."""
        lost = [
            (state, shape / state)
            for state, row in rows.items()
            for shape, alike in by_shape(self._terms(row), self.states).items()
            if all(_plainest_are_losses(alike))
        ]
        crowding = sum({state, other} <= self.infected for state, other in lost)
        return self._sense(rows), crowding, _leads(divisor), sum(other == 1 for _, other in lost)

    def _sense(self, rows: dict[sp.Symbol, Terms]) -> int:
        """How many terms make sense: the empty cannot lose, contacts infect, crowding kills."""
        count = 0
        for state, row in zip(rows, map(self._terms, rows.values()), strict=True):
            for term in row:
                plainer = (x for x in row if size(x) < size(term))
                wholes = (x for x in plainer if is_multiple(term, x, self.states))
                if any(not sp.denom(term / x).has(*self.states) for x in wholes):
                    continue  # the sign of p*x in (1 - p)*x says nothing
                if state not in (needs := needed(term, self.states)):
                    count += not is_loss(term)
                elif needs & self.infected and needs - self.infected:
                    count += is_loss(term) != (state in self.infected)
                elif state in self.infected and split(term, self.states)[1] == state**2:
                    count += is_loss(term)
        return count

    def _terms(self, row: Terms) -> Terms:
        """Bare numbers are not netted across signs: 3*x*(1 - x) - x would lose its recovery."""
        kinds = defaultdict(list)
        for term in row:
            kinds[is_loss(term) if self._is_bare(term) else None].append(term)
        return [term for kind in kinds.values() for term in net(kind)]

    def moves(self, needs: frozenset[sp.Symbol]) -> Iterator[Flow]:
        """Pair gains with losses, the likeliest pair first."""
        rows = self.open[needs]
        while options := [
            (self._likelihood(source, target, moved, needs), source, target, moved)
            for source, target in permutations(rows, 2)
            if (moved := self._moved(source, target, needs))
        ]:
            _, source, target, moved = max(options, key=lambda option: option[0])
            rows[target] = [term for term in rows[target] if term not in moved]
            rows[source] = net(rows[source] + moved)
            self.sources[needs].add(source)
            yield from self._flows((source.name,), (target.name,), moved)

    def _moved(self, source: sp.Symbol, target: sp.Symbol, needs: frozenset[sp.Symbol]) -> Terms:
        """The terms of `target` that are multiples of what `source` loses."""
        losses, gains = (self._uncrowded(state, needs) for state in (source, target))
        if all(map(is_loss, gains)) or (source not in needs and not all(map(is_loss, losses))):
            return []
        if source not in needs and needs > {target}:
            return []  # crowding that cuts the births of both, as in p*y*(1 - x/K)
        if needs == {target} or target in self.sources[needs]:
            gains = [x for x in gains if -x in losses]
        elif target in needs:  # its own losses stand among its gains
            gains = [x for x in gains if -x in losses or not (is_loss(x) and self._is_bare(x))]
        # A term that both have, such as death by crowding, is no sign of a move.
        own = [x for x in gains if x not in losses]
        drained = [x for x in losses if any(is_multiple(y, x, self.states) for y in own)]
        moved = [y for y in gains if any(is_multiple(y, x, self.states) for x in drained)]
        if not any(map(is_loss, drained)) or all(map(is_loss, moved)):
            return []
        if target not in needs and all(is_loss(x) for x in gains if x not in moved):
            moved = gains
        plainest = _plainest_are_losses(moved)
        if all(plainest) and not all(-x in losses for x in moved):
            return []  # a burst of n - 1 is no share
        if any(plainest) and target in needs and not self._infects(source, target):
            return [] if all(plainest) else [x for x in moved if not is_loss(x)]  # one each way
        return moved

    def _is_bare(self, term: sp.Expr) -> bool:
        return term.free_symbols.issubset(self.states) and bool(term.is_polynomial())

    def _infects(self, source: sp.Symbol, target: sp.Symbol) -> bool:
        return target in self.infected and source not in self.infected

    def _likelihood(
        self, source: sp.Symbol, target: sp.Symbol, moved: Terms, needs: frozenset[sp.Symbol]
    ) -> tuple[int, ...]:
        losses = self.open[needs][source]
        return (
            target in self.acting or len(needs) < 2,  # the cases so far only count a contact
            self._infects(source, target),
            target not in needs,
            all(map(is_loss, losses)),
            -min(size(x) for x in losses if is_loss(x)) if len(needs) > 1 else 0,
            sum(-term in losses for term in moved),
            target in self.acting,
            target in self.infected,
        )

    def complements(self, state: sp.Symbol) -> Iterator[Flow]:
        """Gains such as b*I*(N - I), whose factor stands for a compartment that was left out."""
        row = [term for rows in self.open.values() for term in rows.get(state, [])]
        for shape, gains in (shapes := by_shape(row, self.states)).items():
            if len(causes := needed(shape, self.states)) != 1 or all(map(is_loss, gains)):
                continue
            (cause,) = causes
            for member in dict.fromkeys([cause, state]):
                losses = [x for x in shapes.get(shape * member, []) if x in row]
                whole, rates = _complement([x for x in gains if x in row], losses, member, state)
                members = [
                    x
                    for x in self.states
                    if rates and all(-rate * x in row for rate in rates)
                    if x in (cause, state) or whole[0] * rates[0] * x / cause not in self.all[state]
                ]
                # Death by crowding, c*I*(E + I), looks the same, but takes E with it.
                crowds = cause != state and all(-r * cause in self.all[cause] for r in rates)
                if state in members and (whole == [1] or not crowds):
                    for term in (r * x for r in rates for x in [*whole, *(-x for x in members)]):
                        row.remove(term)
                        self.open[needed(term, self.states)][state].remove(term)
                    yield Flow((), (state.name,), _factored(rates) * (sum(whole) - sum(members)))
                    break

    def leftovers(self, needs: frozenset[sp.Symbol]) -> Iterator[Flow]:
        """What has no counterpart comes from outside, or leaves."""
        for state, row in self.open[needs].items():
            is_infection = state in self.infected and not needs <= self.infected
            if state not in needs:
                gains, losses = ([], row) if all(map(is_loss, row)) else (row, [])
            elif is_infection and not self.sources[needs]:
                contacts = self._uncrowded(state, needs)
                gains = [] if all(_plainest_are_losses(contacts)) else contacts
                losses = [term for term in row if term not in gains]
            else:
                gains, losses = [], []
                for shape, alike in by_shape(row, self.states).items():
                    # Births stand beside deaths, but the p*d*I of (1 - p)*d*I is no birth.
                    lost = [x for x in alike if is_loss(x)]
                    for term in alike:
                        is_part = any(is_multiple(term, x, self.states) for x in lost)
                        is_lost = term in lost or is_part or (lost and shape != state)
                        (losses if is_lost else gains).append(term)
            yield from self._flows((), (state.name,), gains)
            yield from self._flows((state.name,), (), [-term for term in losses])

    def _flows(
        self, sources: tuple[str, ...], targets: tuple[str, ...], rate: Terms
    ) -> Iterator[Flow]:
        """One flow for each shape, unless terms of one shape take away from those of another."""
        shapes = by_shape(net(rate), self.states)
        if any(all(map(is_loss, alike)) for alike in shapes.values()):
            yield Flow(sources, targets, _factored(rate))
            return
        for shape, alike in shapes.items():
            parts = [split(term, self.states)[0] for term in alike]
            yield Flow(sources, targets, _factored(parts) * shape if alike[1:] else alike[0])


def _complement(
    gains: Terms, losses: Terms, member: sp.Symbol, state: sp.Symbol
) -> tuple[Terms, Terms]:
    """The terms of N and the rate that explain most `gains` and `losses` as rate*(N - member)."""
    rates = [-loss / member for loss in losses]
    ratios = ((gain / rate, rate) for gain in gains for rate in rates if not is_loss(rate))
    wholes = [x for x, rate in ratios if not sp.denom(x).free_symbols & rate.free_symbols]
    found = {x: [rate for rate in rates if x * rate in gains] for x in wholes}
    positive = (x for x in found if not is_loss(x))
    if (best := max(positive, key=lambda x: (len(found[x]), -size(x)), default=None)) is None:
        return [], []
    # N may be a sum, but must not swallow the recovery, as any number divides it.
    whole, rates = [x for x in found if found[x] == found[best]], found[best]
    is_named = all(sp.numer(rate).free_symbols - {member, state} for rate in rates)
    is_left = len(whole) * len(rates) < len(gains) or not gains[0].has(state)
    return whole if is_named and is_left else [best], rates


def _leads(divisor: sp.Expr) -> bool:
    """Whether its plainest terms are gains, as in 1 - p."""
    return not any(_plainest_are_losses([*divisor.args]))


def _plainest_are_losses(terms: Terms) -> list[bool]:
    """The terms with the fewest factors say which way a flow runs: the k*x of k*x - e*k*x."""
    return [is_loss(term) for term in terms if size(term) == min(map(size, terms))]


def _factored(rate: Terms) -> sp.Expr:
    total = sp.Add(*rate)
    return unsigned(tidy(total)) if any(map(is_loss, rate)) else total
