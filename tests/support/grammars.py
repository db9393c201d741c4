"""Random grammars, and two plain solvers that share nothing with wordram's."""

from collections import defaultdict

LABELS, HEADS, INDEXES = "abc", "STU", [0, 1, 2]


def random_edges(rng, vertices, count):
    return [
        (
            rng.randrange(vertices),
            rng.randrange(vertices),
            rng.choice(LABELS),
            rng.choice([None, *INDEXES * 2]),
        )
        for _ in range(count)
    ]


def random_rules(rng):
    """Plain bodies, which are often empty, units or recursive at an end. Every head has a rule."""
    heads = [*HEADS, *rng.choices(HEADS, k=rng.randint(1, 6))]
    return [
        (head, tuple(rng.choices(LABELS + HEADS, k=rng.choice([0, 1, 1, 2, 2, 2, 3, 4])))) for head in heads
    ]


def text_of_rules(rules):
    return "\n".join(f"{head} -> {' '.join(body) or 'epsilon'}" for head, body in rules)


def by_worklist(edges, rules):
    """Melski and Reps's solver, on bodies of two symbols. A longer body's tail is a symbol of its own."""
    pairs, units, work = [], [], [(label, u, v) for u, v, label, *_ in edges]
    for head, body in rules:
        while len(body) > 2:
            pairs.append((head, body[0], body[1:]))
            head = body = body[1:]
        if body:
            (pairs if len(body) == 2 else units).append((head, *body))
        else:
            work += [(head, end, end) for edge in edges for end in edge[:2]]
    after, before = defaultdict(set), defaultdict(set)
    while work:
        symbol, u, v = work.pop()
        if v not in after[symbol, u]:
            after[symbol, u].add(v)
            before[symbol, v].add(u)
            work += [(head, u, v) for head, only in units if only == symbol]
            work += [(head, u, w) for head, left, right in pairs if left == symbol for w in after[right, v]]
            work += [(head, t, v) for head, left, right in pairs if right == symbol for t in before[left, u]]
    return {(u, v) for (symbol, u), ends in after.items() if symbol == rules[0][0] for v in ends}


def random_tree(rng, depth, variable=None):
    """An expression as nested tuples. Given a variable, it uses that."""
    kind = rng.choice(["label", "head", "head", "epsilon", *" | |*+?^[[" * (depth > 0)])
    if kind == "label" or (variable and kind in ("head", "epsilon", "[")):
        return "label", rng.choice(LABELS), variable
    if kind in ("head", "epsilon"):
        return kind, rng.choice(HEADS)
    if kind == "[":
        own = f"i{rng.randrange(10**9)}"
        uses = [own, *rng.choices([None, None, own], k=rng.randint(0, 2)), own]
        return kind, own, *(random_tree(rng, depth - 1, each) for each in uses)
    parts = [random_tree(rng, depth - 1, variable)]
    parts += [random_tree(rng, depth - 1) for _ in range(rng.randint(1, 2) * (kind in " |"))]
    rng.shuffle(parts)
    return kind, None, *parts


def text_of_tree(tree):
    kind, name, *parts = tree
    if kind == "label":
        return name + (f"[{parts[0]}]" if parts[0] else "")
    if kind in ("head", "epsilon"):
        return name if kind == "head" else kind
    inner = f"({(' | ' if kind == '|' else ' ').join(map(text_of_tree, parts))})"
    return f"^{inner}" if kind == "^" else inner + kind * (kind in "*+?")


def _joined(left, right):
    return {(u, w) for u, v in left for other, w in right if other == v}


def by_fixed_point(edges, trees):
    """Evaluate every head's tree on sets of pairs, until none grows. An index takes each value in turn."""
    itself, known = {(end, end) for edge in edges for end in edge[:2]}, dict.fromkeys(trees, frozenset())

    def pairs(tree, values):
        kind, name, *parts = tree
        if kind == "label":
            return {(u, v) for u, v, label, i in edges if label == name and values.get(parts[0], i) == i}
        if kind in ("head", "epsilon"):
            return known[name] if kind == "head" else itself
        if kind == "[":
            return set().union(*(pairs((" ", None, *parts), values | {name: each}) for each in INDEXES))
        found, *rest = (pairs(part, values) for part in parts)
        for more in rest:
            found = found | more if kind == "|" else _joined(found, more)
        while kind in "*+" and not (longer := _joined(found, found)) <= found:
            found = found | longer
        return {(v, u) for u, v in found} if kind == "^" else found | itself if kind in "*?" else found

    while known != (known := {head: pairs(tree, {}) for head, tree in trees.items()}):
        pass
    return known[HEADS[0]]
