"""Replays calls to libgstbase's readers and writers.

Reads a JSON list of sessions, each {"kind", "data", "fixed", "calls": [[function, out, ...arguments]]}, and
prints for each session a list of [result, position] and the bytes that a writer holds at the end.
A result is "refused", or the output as text. Arguments are [type, text].
"""

import ctypes as c
import json
import sys

base = c.CDLL("libgstbase-1.0.so.0")
NUMBERS = {
    **{f"{sign}int{bits}": getattr(c, f"c_{sign}int{bits}") for sign in ("", "u") for bits in (8, 16, 32, 64)},
    "int24": c.c_int32,
    "uint24": c.c_uint32,
    "float32": c.c_float,
    "float64": c.c_double,
}


def invoke(name, returns, *arguments):
    function = getattr(base, f"gst_{name}")
    function.restype = returns
    return function(*arguments)


def argument(kind, text):
    if kind == "hex":
        return c.create_string_buffer(bytes.fromhex(text))
    return NUMBERS[kind](float(text) if kind.startswith("float") else int(text))


def until_zero(pointer, kind):
    units = c.cast(pointer, c.POINTER(NUMBERS[kind]))
    count = 0
    while units[count]:
        count += 1
    return c.string_at(pointer, count * c.sizeof(NUMBERS[kind]))


def replay(target, name, out, *typed):
    arguments = [argument(*each) for each in typed]
    if out == "none":
        return "" if invoke(name, c.c_int, target, *arguments) else "refused"
    if out == "scan":
        value = c.c_uint32()
        offset = invoke(name, c.c_int, target, *arguments, c.byref(value))
        return "" if offset < 0 else f"{offset},{value.value}"
    result = NUMBERS.get(out, c.c_void_p)()
    # The bit reader alone takes its output before its width.
    ordered = [c.byref(result), *arguments] if name.startswith("bit_") else [*arguments, c.byref(result)]
    if not invoke(name, c.c_int, target, *ordered):
        return "refused"
    if out == "data":
        return c.string_at(result, arguments[0].value).hex()
    if out.startswith("utf"):
        return until_zero(result, f"uint{out[3:]}").decode(f"utf-{out[3:]}" + ("" if out == "utf8" else "-le"), "replace")
    if out.startswith("float"):
        return "nan" if result.value != result.value else bytes(c.c_double(result.value)).hex()
    return str(result.value)


def session(kind, data, fixed, calls):
    content = bytes.fromhex(data)
    memory = c.create_string_buffer(content)
    if kind.endswith("reader"):
        address = invoke(f"{kind}_new", c.c_void_p, memory, len(content))
    elif fixed:
        address = invoke(f"{kind}_new_with_data", c.c_void_p, memory, len(content), False)
    else:
        address = invoke(f"{kind}_new", c.c_void_p)
    target = c.c_void_p(address)
    # A byte writer starts with a byte reader, and a bit writer's size is its position.
    position = {"bit_reader": "bit_reader_get_pos", "bit_writer": "bit_writer_get_size"}.get(kind, "byte_reader_get_pos")
    results = [[replay(target, *call), invoke(position, c.c_uint, target)] for call in calls]
    size = 0
    if kind == "byte_writer":
        size = invoke("byte_reader_get_size", c.c_uint, target)
    elif kind == "bit_writer":
        size = (invoke(position, c.c_uint, target) + 7) // 8
    # Every one of these structures starts with its data pointer.
    return {"results": results, "written": c.string_at(c.c_void_p.from_address(address), size).hex()}


json.dump([session(**each) for each in json.load(sys.stdin)], sys.stdout)
