"""libxkbcommon, which every compositor and every current toolkit needs."""

import ctypes
from ctypes import c_char_p, c_int, c_uint32, c_void_p
from functools import cache

_SIGNATURES = {
    "context_new": (c_void_p, [c_int]),
    "context_unref": (None, [c_void_p]),
    "keymap_new_from_string": (c_void_p, [c_void_p, c_char_p, c_int, c_int]),
    "keymap_unref": (None, [c_void_p]),
    "state_new": (c_void_p, [c_void_p]),
    "state_unref": (None, [c_void_p]),
    "state_update_mask": (c_int, [c_void_p, *[c_uint32] * 6]),
    "state_key_get_one_sym": (c_uint32, [c_void_p, c_uint32]),
    "keysym_to_utf32": (c_uint32, [c_uint32]),
}


@cache
def xkb() -> ctypes.CDLL:
    library = ctypes.CDLL("libxkbcommon.so.0")
    for name, (result, arguments) in _SIGNATURES.items():
        function = getattr(library, f"xkb_{name}")
        function.restype, function.argtypes = result, arguments
    return library
