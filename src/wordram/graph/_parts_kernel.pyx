"""Passes over a tripartite graph whose vertices are numbered part by part.

Requires compact, ascending lists, with no edge inside a part.

Lists ascend, so each has two runs: the neighbours in the earlier and in the later of the two other parts.
runs[v] holds their lengths. `bounds` holds where each part starts, and where the last ends.
"""

from wordram._data.csr cimport Lists, view
from wordram._native.words cimport i32, i64, u8


def measure_runs(graph, const i64[::1] bounds, i32[:, ::1] runs, i64 start, i64 stop):
    cdef Lists lists = view(graph)
    cdef i64 vertex, i
    cdef i32 later_part, count
    with nogil:
        for vertex in range(start, stop):
            later_part, count = bounds[2] if vertex < bounds[1] else bounds[1], 0
            for i in range(lists.offsets[vertex], lists.offsets[vertex + 1]):
                count += lists.values[i] < later_part
            runs[vertex, 0] = count
            runs[vertex, 1] = lists.offsets[vertex + 1] - lists.offsets[vertex] - count


def prune(graph, const i64[::1] bounds, i32[:, ::1] runs,
          u8[::1] dropped, i32[::1] stack, i64 waiting, i64 steps):
    """Take the stack's vertices out of their neighbours' runs, and stack those left with an empty run.

    Visits about `steps` neighbours, and returns how many vertices are still waiting.
    """
    cdef Lists lists = view(graph)
    cdef i64 i, part, run
    cdef i32 vertex, neighbor
    with nogil:
        while waiting and steps > 0:
            waiting -= 1
            vertex = stack[waiting]
            part = (vertex >= bounds[1]) + (vertex >= bounds[2])
            steps -= 1 + lists.offsets[vertex + 1] - lists.offsets[vertex]
            for i in range(lists.offsets[vertex], lists.offsets[vertex + 1]):
                neighbor = lists.values[i]
                run = part - (neighbor < vertex)
                runs[neighbor, run] -= 1
                if runs[neighbor, run] == 0 and not dropped[neighbor]:
                    dropped[neighbor] = True
                    stack[waiting] = neighbor
                    waiting += 1
    return waiting


def copy_kept(graph, const i64[::1] kept,
              const i32[::1] renumbered, const i64[::1] new_offsets, i32[::1] out, i64 start, i64 stop):
    """Copy the lists of kept[start:stop], renumbered, without the neighbours whose new number is -1."""
    cdef Lists lists = view(graph)
    cdef i64 vertex, i, position
    with nogil:
        for vertex in range(start, stop):
            i, position = lists.offsets[kept[vertex]], new_offsets[vertex]
            while position < new_offsets[vertex + 1]:
                out[position] = renumbered[lists.values[i]]
                # A dropped neighbour is written too, and then overwritten, which avoids a branch.
                position += out[position] >= 0
                i += 1
