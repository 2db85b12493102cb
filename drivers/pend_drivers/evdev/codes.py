"""The numbers of linux/input-event-codes.h that concern a pen or a touchpad."""

EV_SYN, EV_KEY, EV_ABS = 0, 1, 3
SYN_REPORT, SYN_DROPPED = 0, 3
ABS_X, ABS_Y, ABS_PRESSURE = 0x00, 0x01, 0x18
PEN_AXES = (ABS_X, ABS_Y, ABS_PRESSURE)
ABS_MT_SLOT, ABS_MT_X, ABS_MT_Y, ABS_MT_TOOL_TYPE, ABS_MT_TRACKING_ID = 0x2F, 0x35, 0x36, 0x37, 0x39
MT_POSITION = (ABS_MT_X, ABS_MT_Y)
MT_VALUES = (*MT_POSITION, ABS_MT_TOOL_TYPE, ABS_MT_TRACKING_ID)
"""Those that each slot has of its own."""
AXES = (*PEN_AXES, ABS_MT_SLOT, *MT_VALUES)
MT_TOOL_PALM = 2
INPUT_PROP_DIRECT = 1

BTN_LEFT, BTN_RIGHT, BTN_MIDDLE = 0x110, 0x111, 0x112
BTN_TOOL_PEN, BTN_TOOL_RUBBER, BTN_TOOL_FINGER = 0x140, 0x141, 0x145
BTN_TOUCH, BTN_STYLUS, BTN_STYLUS2 = 0x14A, 0x14B, 0x14C
KEY_BYTES = 96

PEN_TOOLS = frozenset(range(BTN_TOOL_PEN, BTN_TOOL_FINGER))  # also brush, pencil and airbrush
PUCKS = frozenset([0x146, 0x147])
FINGER_COUNTS = {BTN_TOOL_FINGER: 1, 0x14D: 2, 0x14E: 3, 0x14F: 4, 0x148: 5}
OTHER_TOOLS = PUCKS.union(FINGER_COUNTS)
PRESSES = frozenset([BTN_TOUCH, BTN_STYLUS, BTN_STYLUS2, BTN_LEFT, BTN_RIGHT, BTN_MIDDLE])


def bits(mask: int) -> frozenset[int]:
    """The codes that are set in one of the kernel's bit masks."""
    return frozenset(code for code in range(mask.bit_length()) if mask >> code & 1)
