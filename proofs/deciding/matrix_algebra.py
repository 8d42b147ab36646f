"""Matrix identities of any size, as polynomials in letters that do not commute.

Each inverse is a letter with the rules P P⁻¹ = P⁻¹ P = I. These and the given equations are
completed towards a Gröbner basis, for a bounded number of steps. What is left is scalar.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import reduce
from itertools import product
from typing import NamedTuple

import sympy as sp

from kmenta.proofs.deciding.explicit_matrices import LARGEST_POWER, MATRICES, is_matrix
from kmenta.proofs.deciding.obstacles import Undefined, Unsupported
from kmenta.proofs.deciding.problem import Problem, parts_of
from kmenta.proofs.deciding.prover import Attempt, prove, region_of
from kmenta.proofs.deciding.region import Region
from kmenta.proofs.statement import Power, Relation

MOST_RULES, LONGEST_OVERLAP, ROUNDS = 150, 12, 4


class Letter(NamedTuple):
    rows: sp.Expr
    columns: sp.Expr
    matrix: sp.MatrixSymbol | None = None
    transposed: bool = False
    inverse_of: "Words | None" = None


Word = tuple[int, ...]
Words = dict[Word, sp.Expr]  # a linear combination; the empty word is an identity matrix


def prove_for_any_size(problem: Problem) -> Attempt:
    scalar = [
        e for e in problem.assumptions if not any(part.has(*MATRICES) for part in parts_of(e))
    ]
    powers = tuple(each for each in problem.goal.powers if not each.base.has(*MATRICES))
    region = region_of(Problem(Relation(sp.S.Zero, "=", sp.S.Zero, powers), tuple(scalar)))
    algebra = _Algebra(region or Region())
    for _ in range(ROUNDS):
        for goal in _equivalents(problem.goal):
            scalars = algebra.scalar_problems(Problem(goal, problem.assumptions))
            if not any(prove(each).unproved for each in scalars):
                return Attempt(cases=1)
        if not algebra.complete():
            break
    return Attempt.failed("found no proof")


def _equivalents(goal: Relation) -> Iterator[Relation]:
    """The goal, and the goal multiplied through by a matrix whose inverse is all of one side."""
    yield goal
    for side in (goal.left, goal.right):
        if isinstance(side, sp.Inverse) and is_matrix(goal.left) and is_matrix(goal.right):
            yield replace(goal, left=side.arg * goal.left, right=side.arg * goal.right)


def _order(word: Word) -> tuple[int, Word]:
    return len(word), word


class _Algebra:
    def __init__(self, region: Region) -> None:
        self._region = region
        self._letters: list[Letter] = []
        self._rules: dict[Word, Words] = {}
        self._overlapped: set[tuple[Word, Word]] = set()
        self._scalar_givens: list[sp.Expr] = []

    def scalar_problems(self, problem: Problem) -> list[Problem]:
        """Scalar problems that imply the goal."""
        for power in (power for each in problem.relations for power in each.powers):
            if is_matrix(power.base) and power.exponent == -1:
                self._inverse(self._words(power.base))
        assumptions = []
        for each in problem.assumptions:
            if not (is_matrix(each.left) or is_matrix(each.right)):
                assumptions.append(self._scalar_relation(each))
            elif each.operator == "=":
                gap = self._gap(each)
                self._relate(gap)
                self._relate(self._transposed(gap))
        goal = problem.goal
        if not (is_matrix(goal.left) or is_matrix(goal.right)):
            goals = [self._scalar_relation(goal)]
        elif goal.operator == "=":
            shell = self._scalar_relation(replace(goal, left=sp.S.Zero, right=sp.S.Zero))
            weights = self._without_scalars(self._gap(goal)).values()
            goals = [replace(shell, left=weight) for weight in weights]
        else:
            raise Unsupported("matrices can only be said to be equal")
        assumptions += [Relation(each, "=", sp.S.Zero) for each in self._scalar_givens]
        return [Problem(each, tuple(assumptions)) for each in goals]

    def complete(self) -> bool:
        """Add the rules that follow where two overlap. False if there are none."""
        before = list(self._rules)
        pairs = [pair for pair in product(before, before) if pair not in self._overlapped]
        for first, second in sorted(pairs, key=lambda pair: len(pair[0]) + len(pair[1])):
            self._overlapped.add((first, second))
            for shared in range(1, min(len(first), len(second))):
                fits = len(first) + len(second) - shared <= LONGEST_OVERLAP
                present = first in self._rules and second in self._rules
                if (
                    fits
                    and present
                    and first[-shared:] == second[:shared]
                    and len(self._rules) < MOST_RULES
                ):
                    one = self._product(self._rules[first], {second[shared:]: sp.S.One})
                    other = self._product({first[:-shared]: sp.S.NegativeOne}, self._rules[second])
                    self._relate(self._sum(one, other))
        return list(self._rules) != before

    def _gap(self, relation: Relation) -> Words:
        sides = (relation.left, relation.right)
        shapes = {side.shape if is_matrix(side) else (1, 1) for side in sides if side != 0}
        if len(shapes) > 1:
            raise Undefined("the two sides are not of the same shape")
        left, right = map(self._words, sides)
        return self._sum(left, self._product({(): sp.S.NegativeOne}, right))

    def _scalar_relation(self, relation: Relation) -> Relation:
        kept = (power for power in relation.powers if not is_matrix(power.base))
        powers = tuple(Power(*map(self._scalar, power)) for power in kept)
        left, right = self._scalar(relation.left), self._scalar(relation.right)
        return replace(relation, left=left, right=right, powers=powers)

    def _scalar(self, node: sp.Expr) -> sp.Expr:
        if not node.has(*MATRICES):
            return node
        if isinstance(node, sp.Trace):
            return self._trace(self._words(node.arg), node.arg.rows)
        if isinstance(node, sp.Determinant):
            return self._determinant(self._words(node.arg), node.arg.rows)
        if any(map(is_matrix, node.args)):
            raise Unsupported(f"no method for {type(node).__name__} of matrices")
        return node.func(*map(self._scalar, node.args))

    def _words(self, node: sp.Expr) -> Words:
        if not is_matrix(node):
            return self._sum({(): self._scalar(node)})
        if isinstance(node, sp.MatrixSymbol):
            return self._reduced({(self._letter(Letter(node.rows, node.cols, node)),): sp.S.One})
        if isinstance(node, sp.Identity | sp.ZeroMatrix):
            return {(): sp.S.One} if isinstance(node, sp.Identity) else {}
        if isinstance(node, sp.MatAdd):
            return self._sum(*map(self._words, node.args))
        if isinstance(node, sp.MatMul):
            return reduce(self._product, map(self._words, node.args))
        if isinstance(node, sp.Transpose):
            return self._transposed(self._words(node.arg))
        if isinstance(node, sp.MatPow) and node.exp.is_Integer and abs(node.exp) <= LARGEST_POWER:
            base = self._words(node.base)
            factors = [self._inverse(base) if node.exp < 0 else base] * abs(int(node.exp))
            return self._chain(sp.S.One, factors)
        raise Unsupported(f"no method for {type(node).__name__} of any size")

    def _letter(self, letter: Letter) -> int:
        if letter not in self._letters:
            self._letters.append(letter)
        return self._letters.index(letter)

    def _sum(self, *parts: Words) -> Words:
        total: Words = {}
        for part in parts:
            for word, weight in part.items():
                total[word] = total.get(word, 0) + weight
        tidied = {
            word: w if w.is_Atom else sp.cancel(w) if w.is_rational_function() else w
            for word, w in total.items()
        }
        return {word: weight for word, weight in tidied.items() if weight != 0}

    def _product(self, first: Words, second: Words) -> Words:
        terms = ({u + v: a * b} for u, a in first.items() for v, b in second.items())
        return self._reduced(self._sum(*terms))

    def _chain(self, weight: sp.Expr, factors: Iterable[Words]) -> Words:
        start: Words = {(): weight}
        return reduce(self._product, factors, start)

    def _rewritten(self, word: Word) -> Words | None:
        for start in range(len(word)):
            for stop in range(start + 1, len(word) + 1):
                if (rule := self._rules.get(word[start:stop])) is not None:
                    return {word[:start] + middle + word[stop:]: w for middle, w in rule.items()}
        return None

    def _reduced(self, words: Words) -> Words:
        pending, done = dict(words), {}
        while pending:
            weight = pending.pop(word := max(pending, key=_order))
            if (simpler := self._rewritten(word)) is None:
                done[word] = weight
                continue
            for each, factor in simpler.items():
                pending[each] = pending.get(each, 0) + weight * factor
        return self._sum(done)

    def _relate(self, zero: Words) -> None:
        """Make a rule of a combination that vanishes, unless its leading weight may be zero."""
        if not (zero := self._reduced(zero)):
            return
        leading = max(zero, key=_order)
        if not leading or self._size(leading) == (1, 1):
            given = self._trace(zero, sp.S.One)
            if given != 0 and given not in self._scalar_givens:
                self._scalar_givens.append(given)
        if not leading or 0 in self._region.signs(zero[leading]):
            return
        rule = self._sum({word: -w / zero[leading] for word, w in zero.items() if word != leading})
        stale = [word for word in self._rules if _contains(word, leading)]
        equations = [{**self._rules.pop(word), word: sp.S.NegativeOne} for word in stale]
        self._rules[leading] = rule
        for equation in equations:
            self._relate(equation)

    def _size(self, word: Word) -> tuple[sp.Expr, sp.Expr]:
        return self._letters[word[0]].rows, self._letters[word[-1]].columns

    def _transposed(self, words: Words) -> Words:
        def flipped(index: int) -> Words:
            letter = self._letters[index]
            if letter.inverse_of is not None:
                return self._inverse(self._transposed(letter.inverse_of))
            other = Letter(letter.columns, letter.rows, letter.matrix, not letter.transposed)
            return {(self._letter(other),): sp.S.One}

        return self._sum(*(self._chain(w, map(flipped, word[::-1])) for word, w in words.items()))

    def _pieces(self, word: Word, size: sp.Expr) -> Iterator[Word]:
        """The word, cut wherever its inner dimension is ``size``."""
        start = 0
        for stop, index in enumerate(word, start=1):
            if self._letters[index].columns == size or stop == len(word):
                yield word[start:stop]
                start = stop

    def _inverse(self, words: Words) -> Words:
        if not words:
            raise Undefined("the inverse of a zero matrix")
        if len(words) > 1:
            return self._inverse_letter(words)
        ((word, weight),) = words.items()
        squares = list(self._pieces(word, self._size(word)[0])) if word else []
        inverses = (self._inverse_letter({each: sp.S.One}) for each in reversed(squares))
        return self._chain(1 / weight, inverses)

    def _inverse_letter(self, words: Words) -> Words:
        leading = max(words, key=_order)
        if len(words) == len(leading) == 1 and (base := self._letters[leading[0]].inverse_of):
            return self._reduced(base)
        scale = sp.S.One if 0 in self._region.signs(words[leading]) else 1 / words[leading]
        words = self._sum({word: weight * scale for word, weight in words.items()})
        letter = Letter(*self._size(leading), inverse_of=words)
        new = letter not in self._letters
        inverse: Words = {(self._letter(letter),): sp.S.One}
        for pair in ((words, inverse), (inverse, words)) if new else ():
            self._relate(self._sum(self._product(*pair), {(): sp.S.NegativeOne}))
        return self._product({(): scale}, inverse)

    def _without_scalars(self, words: Words) -> Words:
        """With each stretch of a word that is 1 × 1 moved into its weight."""
        terms = []
        for word, weight in self._reduced(words).items():
            kept: Word = ()
            for piece in self._pieces(word, sp.S.One):
                if self._size(piece) == (1, 1):
                    weight *= self._cycle(piece)
                else:
                    kept += piece
            terms.append({kept: weight})
        return self._sum(*terms)

    def _trace(self, words: Words, size: sp.Expr) -> sp.Expr:
        return sp.Add(
            *(weight * (self._cycle(word) if word else size) for word, weight in words.items())
        )

    def _cycle(self, word: Word) -> sp.Expr:
        """The trace of a word, which turning it round or transposing it leaves the same."""
        turns = [word[k:] + word[:k] for k in range(len(word))]
        for turn in turns:
            size = self._size(turn)[0]
            if size == 1 and len(pieces := list(self._pieces(turn, size))) > 1:
                return sp.Mul(*map(self._cycle, pieces))
        for turn in turns:
            for other in (self._reduced({turn: sp.S.One}), self._transposed({turn: sp.S.One})):
                if all(_order(each) < _order(word) for each in other):
                    return self._trace(other, self._size(turn)[0])
        ends: list[Words] = [{turn[k:]: sp.S.One} for turn in turns for k in range(1, len(word))]
        square = any(
            self._product(self._transposed(end), end) in [{t: 1} for t in turns] for end in ends
        )
        return sp.Symbol(f"tr{word}", **{"nonnegative" if square else "real": True})

    def _determinant(self, words: Words, size: sp.Expr) -> sp.Expr:
        if size == 1 or not words:
            return self._trace(words, size)
        if len(words) > 1:
            forms = (str(sorted(each.items())) for each in (words, self._transposed(words)))
            return sp.Symbol(f"det{min(forms)}", real=True)
        ((word, result),) = words.items()
        result **= size
        for piece in self._pieces(word, size):
            if len(piece) == 1 and (base := self._letters[piece[0]].inverse_of):
                result /= self._determinant(base, size)
            else:
                forms = (
                    str(sorted(e.items()))
                    for e in ({piece: 1}, self._transposed({piece: sp.S.One}))
                )
                result *= sp.Symbol(f"det{min(forms)}", real=True)
        return result


def _contains(word: Word, part: Word) -> bool:
    return any(word[k : k + len(part)] == part for k in range(len(word)))
