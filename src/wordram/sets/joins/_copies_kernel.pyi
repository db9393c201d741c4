from wordram._native import I32
from wordram.sets._lists import SetLists

def find_stand_ins(
    sets: SetLists,
    most: int,
    longest: int,
    seed: int,
    table: I32,
    ranks: I32,
    stand_ins: I32,
    start: int,
    stop: int,
) -> int: ...
def number_stand_ins(stand_ins: I32) -> None: ...
