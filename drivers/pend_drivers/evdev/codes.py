"""The numbers of linux/input-event-codes.h that concern a pen."""

EV_SYN, EV_KEY, EV_ABS = 0, 1, 3
SYN_REPORT, SYN_DROPPED = 0, 3
ABS_X, ABS_Y, ABS_PRESSURE = 0x00, 0x01, 0x18
AXES = (ABS_X, ABS_Y, ABS_PRESSURE)

BTN_LEFT, BTN_RIGHT, BTN_MIDDLE = 0x110, 0x111, 0x112
BTN_TOOL_PEN, BTN_TOOL_RUBBER, BTN_TOOL_FINGER = 0x140, 0x141, 0x145
BTN_TOUCH, BTN_STYLUS, BTN_STYLUS2 = 0x14A, 0x14B, 0x14C
KEY_BYTES = 96

PEN_TOOLS = frozenset(range(BTN_TOOL_PEN, BTN_TOOL_FINGER))  # also brush, pencil and airbrush
OTHER_TOOLS = frozenset([BTN_TOOL_FINGER, 0x146, 0x147, 0x148, 0x14D, 0x14E, 0x14F])
"""One to five fingers, and pucks."""
PRESSES = frozenset([BTN_TOUCH, BTN_STYLUS, BTN_STYLUS2, BTN_LEFT, BTN_RIGHT, BTN_MIDDLE])


def bits(mask: int) -> frozenset[int]:
    """The codes that are set in one of the kernel's bit masks."""
    return frozenset(code for code in range(mask.bit_length()) if mask >> code & 1)
