"""Replays lists of calls on GStreamer's GstFlowCombiner: JSON in on stdin, what each call leaves behind on stdout."""

import json
import sys
from ctypes import CDLL, c_int, c_void_p
from ctypes.util import find_library

gst = CDLL(find_library("gstreamer-1.0"))
base = CDLL(find_library("gstbase-1.0"))
gst.gst_init(None, None)
gst.gst_pad_new.restype = base.gst_flow_combiner_new.restype = c_void_p
SRC = 1


def replay(calls):
    combiner = c_void_p(base.gst_flow_combiner_new())
    pads = [c_void_p(gst.gst_pad_new(None, SRC)) for _ in range(4)]
    for pad in pads:
        gst.gst_object_ref_sink(pad)
    for name, index, flow in calls:
        args = {
            "add_pad": [pads[index]],
            "remove_pad": [pads[index]],
            "update_flow": [c_int(flow)],
            "update_pad_flow": [pads[index], c_int(flow)],
        }.get(name, [])
        result = getattr(base, "gst_flow_combiner_" + name)(combiner, *args)
        yield [result if name.startswith("update") else None, [gst.gst_pad_get_last_flow_return(pad) for pad in pads]]


json.dump([list(replay(calls)) for calls in json.load(sys.stdin)], sys.stdout)
