import pytest

from tests.support.ink_files import POINTS, points, read

TABLES = {
    "semicolons and decimal commas": "sep=;\nStroke;X;Y;Time\n1;1,5;20;0\n1;3;40,25;10\n2;50;6;200",
    "quoted decimal commas": 'stroke,x,y,t\n1,"1,5",20,0\n1,3,"40,25",10\n2,50,6,200',
    "tabs, seconds": "x (mm)\ty (mm)\ttime [s]\n1.5\t20\t0\n3\t40.25\t0.01\n\t\t\n50\t6\t0.2",
    "unnamed seconds": "x,y,time\n1.5,20,0\n3,40.25,0.01\n\n50,6,0.2",
    "title rows": "Our x and y,,,\n,,,\n,x,y,t,\n,1.5,20,0,\n,3,40.25,10,\n\n,50,6,200,\n,,,,",
    "pen flag": "x,y,t,pen_down\n1.5,20,0,TRUE\n3,40.25,10,1\n9,9,99,FALSE\n50,6,200,1",
    "flag and blank row": "x,y,t,pen\n1.5,20,0,1\n \n3,40.25,10,1\n9,9,99,0\n50,6,200,1",
    "code fence": "```csv\nx,y,t\n1.5,20,0\n3,40.25,10\n\n50,6,200\n```",
    "stroke named once": "stroke,x,y,t\na,1.5,20,0\n,3,40.25,10\nb,50,6,200",
    "units row": "x,y,t\n(mm),(mm),(s)\n1.5,20,0\n# a note\n3,40.25,0.01\n\n５０,6,0.2",
    "no header": "1.5 20 0\n3  40.25 10\n\n50 6 200",
}


@pytest.mark.parametrize("name", TABLES)
def test_ways_to_save_the_same_points(tmp_path, name):
    (ink,) = read(tmp_path, TABLES[name])
    assert points(ink) == POINTS


def test_zero_pressure_lifts_the_pen_and_counts_are_scaled(tmp_path):
    (ink,) = read(tmp_path, "x,y,pressure\n1,1,512\n2,2,0\n3,3,1024")
    assert points(ink) == [[[1, 1, 0.5]], [[3, 3, 1]]]


def test_a_time_that_the_spreadsheet_rounded_away_is_none(tmp_path):
    (ink,) = read(tmp_path, "x,y,t\n1,1,1.7E+12\n2,2,1.7E+12")
    assert points(ink) == [[[1, 1], [2, 2]]]


@pytest.mark.parametrize("rows", ["1.234,5;1.002", "1,234.5;1,002", "1 234,5;1 002"])
def test_thousands_where_the_file_leaves_no_doubt(tmp_path, rows):
    assert points(read(tmp_path, f"x;y\n{rows}")[0]) == [[[1234.5, 1002]]]
