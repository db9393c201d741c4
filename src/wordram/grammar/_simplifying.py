"""Turning calls into loops and copies, without changing any box's language.

A call joins two relations, which may be dense. A loop only passes sets along the graph's own edges. So
`A -> A A | a`, `A -> a A | a` and `A -> A a | a` all become the loop of `a+`.
"""

from collections import Counter
from collections.abc import Hashable, Iterator

from wordram.grammar._boxes import Box, Boxes, Kind, Move, State, jump

_PASSES = 8  # Each leaves a valid box, so stopping early costs only speed.
_MOST_COPIED = 20_000  # moves in all
_SMALL = 32  # moves of a box that is worth copying into several others


def _contract(box: Box) -> None:
    """Merge the ends of a jump that is the only way out of one or into the other, or that has a way back."""
    merged: dict[State, State] = {}
    ways_in = Counter([box.start, *(move.target for move in box.moves)])
    ways_out = Counter([box.final, *(move.source for move in box.moves)])

    def find(state: State) -> State:
        while state in merged:
            merged[state] = merged.get(merged[state], merged[state])
            state = merged[state]
        return state

    jumps = dict.fromkeys((move.source, move.target) for move in box.moves if move.kind is Kind.JUMP)
    for first, second in jumps:
        source, target = find(first), find(second)
        is_cycle = (second, first) in jumps and source.keeps_index == target.keeps_index
        # The state that stays must forget the index if the other did.
        if is_cycle or (ways_in[target] == 1 and source.keeps_index <= target.keeps_index):
            gone, kept = target, source
        elif ways_out[source] == 1 and target.keeps_index <= source.keeps_index:
            gone, kept = source, target
        else:
            continue
        if gone != kept:
            merged[gone] = kept
            ways_in[kept] += ways_in[gone] - 1
            ways_out[kept] += ways_out[gone] - 1
    moves = (Move(find(source), kind, symbol, find(target)) for source, kind, symbol, target in box.moves)
    box.moves = [move for move in dict.fromkeys(moves) if move != jump(move.source, move.source)]
    box.start, box.final = find(box.start), find(box.final)


def _as_loop(move: Move, key: Hashable, box: Box) -> Move:
    """A word of the box may go on as it does after a first call of itself, or restart at a last one."""
    if move.kind is Kind.CALL and move.symbol == key:
        if move.source == box.start:
            return jump(box.final, move.target)
        if move.target == box.final:
            return jump(move.source, box.start)
    return move


def _tidy(key: Hashable, box: Box) -> None:
    for _ in range(_PASSES):
        before = box.moves
        box.moves = list(dict.fromkeys(_as_loop(move, key, box) for move in before))
        _contract(box)
        if box.moves == before:
            return


def _copied(box: Box, boxes: Boxes) -> Box:
    ends = [box.start, box.final, *(end for move in box.moves for end in (move.source, move.target))]
    new = {state: boxes.new_state(state.keeps_index) for state in dict.fromkeys(ends)}
    moves = [Move(new[source], kind, symbol, new[target]) for source, kind, symbol, target in box.moves]
    return Box(new[box.start], new[box.final], moves)


def _callees_first(boxes: Boxes) -> Iterator[Hashable]:
    """The boxes that the first one needs, each after those it calls, unless those call it back."""
    seen, path = {boxes.first}, [(boxes.first, iter(boxes.of[boxes.first].callees))]
    while path:
        if (callee := next((each for each in path[-1][1] if each not in seen), None)) is None:
            yield path.pop()[0]
        else:
            seen.add(callee)
            path.append((callee, iter(boxes.of[callee].callees)))


def _inline(boxes: Boxes) -> None:
    """Put a box that does not call itself in the place of its calls, if it is used once or is small."""
    keys, allowance = list(_callees_first(boxes)), _MOST_COPIED
    for key in keys:
        _tidy(key, boxes.of[key])
    uses = Counter(callee for key in keys for callee in boxes.of[key].callees)
    ready: dict[Hashable, Box] = {}
    for key in keys:
        box, moves = boxes.of[key], list[Move]()
        for move in box.moves:
            is_free = move.kind is Kind.CALL and not (move.source.keeps_index or move.target.keeps_index)
            if is_free and move.symbol in ready and len(ready[move.symbol].moves) <= allowance:
                copy = _copied(ready[move.symbol], boxes)
                moves += jump(move.source, copy.start), *copy.moves, jump(copy.final, move.target)
                allowance -= len(copy.moves)
            else:
                moves.append(move)
        if moves != box.moves:
            box.moves = moves
            _tidy(key, box)
        callees = box.callees
        if key not in callees and (uses[key] == 1 or (len(callees) <= 1 and len(box.moves) <= _SMALL)):
            ready[key] = box


def _outermost(boxes: Boxes) -> Box:
    """A copy of the first box that nothing calls. All its last calls end alike, so they can share copies."""
    top = _copied(boxes.of[boxes.first], boxes)
    starts, moves = {boxes.first: top.start}, []
    parts: list[tuple[Box, State | None]] = [(top, top.final)]
    for part, end in parts:
        for move in part.moves:
            if move.kind is Kind.CALL and move.target == end:
                if move.symbol not in starts:
                    copy = _copied(boxes.of[move.symbol], boxes)
                    goes_on = any(each.source == copy.final for each in copy.moves)
                    parts.append((copy, None if goes_on else copy.final))
                    starts[move.symbol] = copy.start
                    moves.append(jump(copy.final, top.final))
                move = jump(move.source, starts[move.symbol])
            moves.append(move)
    top.moves = list(dict.fromkeys(moves))
    _tidy(None, top)
    return top


def simplified(boxes: Boxes) -> dict[Hashable, Box]:
    """The outermost box, under the key None, and then those that it needs."""
    _inline(boxes)
    needed: dict[Hashable, Box] = {None: _outermost(boxes)}
    for box in (waiting := list(needed.values())):
        for callee in box.callees:
            if callee not in needed:
                needed[callee] = boxes.of[callee]
                waiting.append(needed[callee])
    return needed
