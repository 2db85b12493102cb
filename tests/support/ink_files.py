"""Small ink files in every text format, and ways to read them."""

import io
import zipfile

import numpy as np

from pend.formats.files import read_ink

POINTS = [[[1.5, 20, 0], [3, 40.25, 10]], [[50, 6, 200]]]

# Each holds POINTS, and the label "é" if its format has labels.
SAMPLES = {
    "rows": '{"text": "é", "strokes": [[[1.5, 20, 0], [3, 40.25, 10]], [[50, 6, 200]]]}\n',
    "inkml": """<ink xmlns="http://www.w3.org/2003/InkML">
<traceFormat><channel name="X"/><channel name="Y"/><channel name="T"/></traceFormat>
<annotation type="truth">é</annotation>
<trace>1.5 20 0,'1.5'20.25'10</trace>
<trace>50 6 200</trace>
</ink>
""",
    "unipen": """.VERSION 1.0
.COORD X Y T
.SEGMENT WORD 0-1 OK "é"
.PEN_DOWN
1.5 -20 0
3 -40.25 10
.PEN_UP
.PEN_DOWN
50 -6 200
""",
    "csv": "stroke,x,y,ms,text\n1,1.5,20,0,é\n1,3,40.25,10,\n2,50,6,200,\n",
    "iam": """<WhiteboardCaptureSession>
<Transcription><TextLine text="é"/></Transcription><StrokeSet>
<Stroke><Point x="1.5" y="20" time="0"/><Point x="3" y="40.25" time="0.01"/></Stroke>
<Stroke><Point x="50" y="6" time="0.2"/></Stroke>
</StrokeSet></WhiteboardCaptureSession>
""",
    "iink": """[
{"x": [1.5, 3], "y": [20, 40.25], "t": [0, 10]},
{"pointers": [{"x": 50, "y": 6, "t": 200}]}
]
""",
    "signature_pad": """[
{"points": [{"x": 1.5, "y": 20, "time": 0}, {"x": 3, "y": 40.25, "time": 10}]},
[{"x": 50, "y": 6, "time": 200, "pressure": 0}]
]
""",
}


def read(folder, content):
    path = folder / "ink"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return list(read_ink(path))


def points(ink):
    """The traces as lists, without the values that are not known."""
    return [[row[~np.isnan(row)].tolist() for row in trace] for trace in ink.traces]


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()
