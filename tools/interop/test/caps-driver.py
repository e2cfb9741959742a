"""Answers questions about caps with the installed GStreamer library.

Reads a JSON list of [first, second] caps texts from standard input, and writes one JSON answer for each pair:
null if either text is refused.
"""

import ctypes
import json
import sys

INTERSECT_FIRST = 1

gst = ctypes.CDLL("libgstreamer-1.0.so.0")
gst.gst_init(None, None)


def bind(name, result, *arguments):
    function = getattr(gst, "gst_caps_" + name)
    function.restype = result
    function.argtypes = arguments
    return function


Caps = ctypes.c_void_p
parse = bind("from_string", Caps, ctypes.c_char_p)
to_string = bind("to_string", ctypes.c_char_p, Caps)
copy = bind("copy", Caps, Caps)
fixate = bind("fixate", Caps, Caps)
merge = bind("merge", Caps, Caps, Caps)
intersect = bind("intersect_full", Caps, Caps, Caps, ctypes.c_int)
is_any = bind("is_any", ctypes.c_int, Caps)
is_fixed = bind("is_fixed", ctypes.c_int, Caps)
can_intersect = bind("can_intersect", ctypes.c_int, Caps, Caps)
is_subset = bind("is_subset", ctypes.c_int, Caps, Caps)
is_equal = bind("is_equal", ctypes.c_int, Caps, Caps)


def text(caps):
    return to_string(caps).decode()


def answer(first, second):
    a, b = parse(first.encode()), parse(second.encode())
    if not a or not b:
        return None
    return {
        "text": text(a),
        "isFixed": bool(is_fixed(a)),
        "fixate": text(a if is_any(a) else fixate(copy(a))),
        "intersect": text(intersect(a, b, INTERSECT_FIRST)),
        "union": text(merge(copy(a), copy(b))),
        "canIntersect": bool(can_intersect(a, b)),
        "isSubsetOf": bool(is_subset(a, b)),
        "equals": bool(is_equal(a, b)),
    }


json.dump([answer(*pair) for pair in json.load(sys.stdin)], sys.stdout)
