import pytest

from tests.support.ink_files import points, read


def form(*names, intermittent=""):
    channels = "".join(f"<channel {n if '=' in n else f'name={n!r}'}/>" for n in names)
    return f"<traceFormat>{channels}{intermittent}</traceFormat>"


@pytest.mark.parametrize(
    ("trace", "wanted"),
    [
        ("""10 20,'5'-2,"1"0,0 3,!7 1""", [[10, 20], [15, 18], [21, 16], [27, 17], [7, 19]]),
        ("-3-5, .5 1E-1, - 2 #1F,", [[-3, -5], [0.5, 0.1], [-2, 31]]),
        ("0 0, '2 '1, * *, !9 *, * *", [[0, 0], [2, 1], [4, 2], [9, 3], [9, 4]]),
        ("1 2 3, 4 5 6", [[1, 2], [4, 5]]),
    ],
)
def test_values(tmp_path, trace, wanted):
    assert points(read(tmp_path, f"<ink><trace>{trace}</trace></ink>")[0]) == [wanted]


@pytest.mark.parametrize(
    ("body", "wanted"),
    [
        pytest.param(
            form("name='T' units='s'", "name='Y' orientation='-ve'", "B1", "X")
            + "<trace>0.5 2 T 1</trace>",
            [[[1, -2, 500]]],
            id="channels go by name",
        ),
        pytest.param(
            form(
                "X",
                "Y",
                intermittent="<intermittentChannels><channel name='F' max='10'/>"
                "</intermittentChannels>",
            )
            + "<trace>1 1 5, 2 2, 3 3 ?</trace>",
            [[[1, 1, 0.5], [2, 2, 0.5], [3, 3]]],
            id="intermittent channels",
        ),
        pytest.param(
            f"<definitions><inkSource id='s'>{form('Y', 'X')}</inkSource>"
            "<context xml:id='{a}' inkSourceRef='#s'/><context id='b' contextRef='#{a}'/>"
            "</definitions><traceGroup contextRef='b'><trace>1 2</trace></traceGroup>"
            "<trace>1 2</trace>",
            [[[2, 1]], [[1, 2]]],
            id="contexts inherit",
        ),
        pytest.param(
            "<trace id='a' continuation='begin'>1 1</trace><trace type='penUp'>9 9</trace>"
            "<trace continuation='end' priorRef='#a'>2 2</trace>",
            [[[1, 1], [2, 2]], []],
            id="continuation and hover",
        ),
        pytest.param(
            "<definitions><trace>9 9</trace><traceGroup id='g'><trace>1 1, 2 2</trace>"
            "<trace>3 3, 4 4</trace></traceGroup></definitions>"
            "<traceView traceDataRef='#g' from='1:2' to='2:1'/>",
            [[[2, 2]], [[3, 3]]],
            id="views pick from definitions",
        ),
        pytest.param(
            "<definitions><timestamp id='t' time='1000'/></definitions>"
            "<context><timestamp timestampRef='#t' timeOffset='5'/></context>"
            "<trace timeOffset='10' duration='20'>1 1, 2 2, 3 3</trace>"
            "<trace timeOffset='90'>4 4, 5 5</trace>",
            [[[1, 1, 1015], [2, 2, 1025], [3, 3, 1035]], [[4, 4], [5, 5]]],
            id="times by trace",
        ),
        pytest.param(
            "<definitions><brush id='h'><brushProperty name='rasterOp' value='maskPen'/></brush>"
            "</definitions><trace brushRef='#h'>1 1</trace><trace>2 2</trace>",
            [[], [[2, 2]]],
            id="highlighter",
        ),
    ],
)
def test_structure(tmp_path, body, wanted):
    (ink,) = read(tmp_path, f"<ink>{body}</ink>")
    assert points(ink) == wanted


def labelled(label, body):
    return f"<traceGroup><annotation type='truth'>{label}</annotation>{body}</traceGroup>"


def test_crohme_is_one_piece_and_its_views_add_no_ink(tmp_path):
    symbols = labelled("Segmentation", labelled("x", "<traceView traceDataRef='0'/>"))
    truth = "<annotation type='truth'>$x$</annotation>"
    (ink,) = read(tmp_path, f"<ink>{truth}<trace id='0'>1 2</trace>{symbols}</ink>")
    assert (ink.text, points(ink)) == ("$x$", [[[1, 2]]])


def test_labelled_groups_are_pieces(tmp_path):
    groups = labelled("a", "<trace>1 2</trace>") + labelled("b", "<traceView traceDataRef='t'/>")
    found = read(tmp_path, f"<ink><trace id='t'>3 4</trace>{groups}</ink>")
    assert [(ink.text, points(ink)) for ink in found] == [("a", [[[1, 2]]]), ("b", [[[3, 4]]])]


def test_onenote_delivers_ink_in_a_multipart_answer(tmp_path):
    answer = (
        "--b\r\nContent-Type: text/html\r\n\r\n<html><!-- InkNode is not supported --></html>\r\n"
        "--b\r\nContent-Type: application/inkml+xml\r\n\r\n<?xml version='1.0'?>\r\n"
        "<inkml:ink><inkml:trace>1 2</inkml:trace></inkml:ink>\r\n--b--\r\n"
    )
    assert points(read(tmp_path, answer)[0]) == [[[1, 2]]]
