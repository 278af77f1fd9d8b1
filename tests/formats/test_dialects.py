"""Made-up exports in each logger's layout. All hold the readings 20.5, 21.5 and 22.5, two seconds apart."""

import pytest

from dryout.errors import DataError
from tests.formats.reading import seen
from tests.ingest.logs import celsius, column, read, write

BENCHLINK = """\
Name:,Data 1 5/6/2024 10:00:00
Owner:,lab
Acquisition Date:,6/05/2024 10:00:00
Total Channels:,2
Channel,Name,Function,Range,Resolution,Scale,Gain,Offset,Label,Test,Low,High,HWAlarm
101,wall,Temp (Type T),None,C,False,1,0,C,Off,0,1,Alarm 1
102,,Temp (Type T),None,C,False,1,0,C,Off,0,1,Alarm 1
Scan  Control:,Start Action:,Immediately,Stop Action:,User Terminated
Scan,Time,101 <wall> (C),Alarm 101,102 (C),Alarm 102
1,6/05/2024 10:00:00:250,20.5,0,-9.9E+37,0
2,6/05/2024 10:00:02:250,21.5,0,+9.9E+37,0
3,6/05/2024 10:00:04:250,22.5,0,30,0
"""
BENCHVUE = """\
Address;USB0::1::INSTR
Model;34972A
Start Time;2024-05-06 10:00:00,100
Total Channels;2

Scan Sweep Time (Sec);Scan Number;101 (°C)- wall;102 (Vdc)
2024-05-06 10:00:00,250;1;20,5;1,25E-03
2024-05-06 10:00:02,250;2;21,5;1,26E-03
2024-05-06 10:00:04,250;3;22,5;1,27E-03
"""
BENCHVUE_SERIAL = "Model,DAQ970A\n\nScan Sweep Time (Sec),Scan Number,101 (°C)\n" + "".join(
    f"{45418 + (36000.25 + 2 * i) / 86400:.10f},{i + 1},{20.5 + i}\n" for i in range(3)
)
GRAPHTEC = """\
Vendor,"GRAPHTEC Corporation"
Model,"GL240"
Sampling interval,2s
Total data points,3
Start time,2024-05-06,09:59:59
AMP settings
CH,Signal name,Input,Range,Filter,Span,,Unit
CH1,"wall",TEMP,TC_K,Off,+2000.0,-200.0,degC
CH2,"",TEMP,TC_K,Off,+2000.0,-200.0,degC
Data
Number,Date&Time,ms,CH1,CH2,Alarm1-10,AlarmOut
NO.,Time,ms,"degC","degC","A1234567890","A1234"
1,2024/05/06 10:00:00,250,+  20.5, BURNOUT,LLLLLLLLLL,LLLL
2,2024/05/06 10:00:02,250,+  21.5,+++++++,LLLLLLLLLL,LLLL
3,2024/05/06 10:00:04,250,+  22.5,-   3.0,LLLLLLLLLL,LLLL
"""
GRAPHTEC_FAST = """\
Vendor,GRAPHTEC Corporation
Model,GL980
Data
Number,Date,Time,us,CH3,Alarm,AlarmOut
NO.,Date,Time,us,degC,A1234,A1234
1,2024/05/06,10:00:00,250000,+20.5,LLLL,LLLL
2,2024/05/06,10:00:02,250000,+21.5,LLLL,LLLL
3,2024/05/06,10:00:04,250000,+22.5,LLLL,LLLL
"""
YOKOGAWA = """\
YREC
Model\tGP20
Sampling Interval\t2\ts
Ch\t0001\t0002
Tag\twall\t
Unit\t°C\tV
Type\tMeas\tMeas
Kind\tInst\tInst
Sampling Data
2024/05/06 10:00:00.250\t20.5\t999999999
2024/05/06 10:00:02.250\t21.5\t1.0
2024/05/06 10:00:04.250\t22.5\t1.0
"""
YOKOGAWA_SPLIT = """\
"Device Type","MW100"
"Sampling Int.",2.000,"sec"
"Start Time","2024/05/06","10:00:00",0.250

,,"Ch.","CH001","CH002"
,,"Tag","wall","room"
,,"Unit","^C","V"
"Date","Time","sec"
"2024/05/06","10:00:00",0.250,20.5,1.0
"2024/05/06","10:00:02",0.250,21.5,1.0
"2024/05/06","10:00:04",0.250,22.5,1.0
"""
CAMPBELL = """\
"TOA5","Rig","CR6","1","CR6.Std.1","CPU:rig.CR6","1","Fast"
"TIMESTAMP","RECORD","wall_Avg","spare"
"TS","RN","Deg C",""
"","","Avg","Smp"
"2024-05-06 10:00:00.25",0,20.5,"NAN"
"2024-05-06 10:00:02.25",1,21.5,"NAN"
"2024-05-06 10:00:04.25",2,22.5,7
"""
KEITHLEY = """\
Settings,,
.Points,3,
.Delay,0.01,

"Index","DMM-1 Time (s)","DMM-1 Temperature (°C)"
"1","0","20.5"
"2","2","21.5"
"3","4","22.5"

"Min","0","20.5"
"Max","4","22.5"
"CV","100%","4.6%"
"""
KEITHLEY_BUFFER = """\
Style,Standard
Append Mode,1
Capacity,100000
Count,3
Base Time Seconds,1714989600
Base Time Fractional,.250000000
Reading,Unit,Range Digits,Disp Digits,Math,Start Group,Origin,Date,Time,Fractional Seconds
20.5,Celsius,1000,6.5,F,F,Main,05/26/2024,10:00:00,.250000
21.5,Celsius,1000,6.5,F,F,Main,05/26/2024,10:00:02,.250000
22.5,Celsius,1000,6.5,F,F,Main,05/26/2024,10:00:04,.250000
"""
PICOLOG = '"","wall Ave. (C)"\n"00:00:00","20.5"\n"00:00:02","21.5"\n"00:00:04","22.5"\n'
PICOLOG_DATED = '"","wall Last (°C)"\n' + "".join(f'"2024-05-06T10:00:0{2 * i}+02:00","{20.5 + i}"\n' for i in range(3))
PICOLOG_OLD = "Time\tChannel 1\nSeconds\t°C\n\n0\t20.5\n2\t21.5\n4\t22.5\n"
SUPPLY = """\
FileType:PSCS_Data_Log
StartTime:May 6, 2024 10:00:00 PM
Sampling:2S
Record:ID,Voltage(V),Current(mA)
Rec:0,20.5,100
Rec:1,21.5,100
Rec:2,22.5,100
"""
COMMENTED = "# rig 2\n# time_s wall_C\n0 20.5\n# knob turned\n2 21.5\n4 22.5\n"
START = "2024-05-06T10:00:00.250000"

EXPORTS = {
    "benchlink": (BENCHLINK, "utf-16", "101 <wall>", "C", START),
    "benchvue": (BENCHVUE, "cp1252", "wall", "°C", START),
    "benchvue_serial": (BENCHVUE_SERIAL, "utf-8", "101", "°C", START),
    "graphtec": (GRAPHTEC, "ascii", "wall", "degC", START),
    "graphtec_japanese": (GRAPHTEC.replace("wall", "壁面").replace("degC", "ﾟC"), "cp932", "壁面", "ﾟC", START),
    "graphtec_fast": (GRAPHTEC_FAST, "ascii", "CH3", "degC", START),
    "yokogawa": (YOKOGAWA, "utf-8", "wall", "°C", START),
    "yokogawa_split": (YOKOGAWA_SPLIT, "ascii", "wall", "^C", START),
    "campbell": (CAMPBELL, "ascii", "wall_Avg", "Deg C", START),
    "keithley": (KEITHLEY, "utf-8-sig", "DMM-1 Temperature", "°C", None),
    "keithley_buffer": (KEITHLEY_BUFFER, "ascii", "Reading", None, "2024-05-26T10:00:00.250000"),
    "picolog": (PICOLOG, "ascii", "wall Ave.", "C", None),
    "picolog_dated": (PICOLOG_DATED, "utf-8", "wall Last", "°C", "2024-05-06T10:00:00+02:00"),
    "picolog_old": (PICOLOG_OLD, "cp1252", "Channel 1", "°C", None),
    "supply": (SUPPLY, "ascii", "Voltage", "V", "2024-05-06T22:00:00"),
    "commented": (COMMENTED, "ascii", "wall_C", None, None),
}


@pytest.mark.parametrize("name", EXPORTS)
def test_export(tmp_path, name):
    text, encoding, channel, unit, start = EXPORTS[name]
    found = seen(write(tmp_path / "log", text.replace("\n", "\r\n"), encoding))
    assert (found.rows, found.start, found.duration) == (3, start, pytest.approx(4))
    assert (found.units[channel], found.means[channel]) == (unit, 21.5)


@pytest.mark.parametrize(
    ("text", "channel", "mean"), [(BENCHLINK, "102", 30), (GRAPHTEC, "CH2", -3), (CAMPBELL, "spare", 7)]
)
def test_codes_for_an_open_input_are_not_readings(tmp_path, text, channel, mean):
    found = seen(write(tmp_path / "log", text))
    assert (found.counts[channel], found.means[channel]) == (1, mean)


@pytest.mark.parametrize(
    ("text", "name"), [(BENCHLINK, 101), (BENCHLINK, "wall"), (BENCHVUE, "101"), (GRAPHTEC, "CH1"), (YOKOGAWA, "0001")]
)
def test_a_channel_answers_to_its_number_and_its_label(tmp_path, text, name):
    samples = read(write(tmp_path / "log", text), wall={"tc": column(name, "degC")})
    assert celsius(samples.traces["tc"]) == pytest.approx([20.5, 21.5, 22.5])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("time\ttc\n0\t1,234\n1\t2,345\n", 'decimal = ","'),
        ("time,tc\n0,20,5\n1,21,5\n2,22,5\n", "both decimals and columns"),
        ("time,tc,tc\n0,20,30\n1,21,31\n", 'column = "column 2"'),
        ("time,tc [degF]\n0,70\n1,71\n", "is in 'degF', but the rig file gives tc in 'degC'"),
        ("time,TC_1\n0,70\n1,71\n", "there is no column 'tc'.*'TC_1'"),
        ("time,tc\n", "no rows of numbers"),
        ("", "empty"),
    ],
)
def test_what_cannot_be_settled_is_refused_with_its_remedy(tmp_path, text, words):
    with pytest.raises(DataError, match=f"log.csv.*{words}"):
        read(write(tmp_path / "log.csv", text))


def test_the_key_that_the_message_names_settles_the_comma(tmp_path):
    log = write(tmp_path / "log.csv", "time\ttc\n0\t21,234\n1\t22,345\n")
    assert celsius(read(log, files={"log.csv": {"decimal": ","}}).traces["tc"]) == pytest.approx([21.234, 22.345])


def test_a_repeated_header_is_skipped_unless_its_columns_have_moved(tmp_path):
    part = "time,tc,flow\n" + "".join(f"{i},20,1\n" for i in range(5))
    assert len(read(write(tmp_path / "log.csv", f"{part}time,tc,flow\n5,20,1\n")).traces["tc"]) == 6
    with pytest.raises(DataError, match="line 7: a new header has 'flow' where the first had 'tc'"):
        read(write(tmp_path / "log.csv", f"{part}time,flow,tc\n5,1,20\n"))


@pytest.mark.parametrize(
    "text",
    [
        "time\ttc\n1\t0\t20.5\n2\t2\t21.5\n3\t4\t22.5\n",
        "Time,tc\n" + "".join(f"6.5.2024 14.00.0{2 * i},{20.5 + i}\n" for i in range(3)),
        "Time,tc\n" + "".join(f"23/05/2024 2:00:0{2 * i} p. m.,{20.5 + i}\n" for i in range(3)),
        "time,tc\n" + "".join(f"{739378.5 + 2 * i / 86400:.9f},{20.5 + i}\n" for i in range(3)),
    ],
    ids=["row names of R", "Finnish", "Spanish", "MATLAB's serial dates"],
)
def test_other_clocks(tmp_path, text):
    trace = read(write(tmp_path / "log", text)).traces["tc"]
    assert (*trace.time, *celsius(trace)) == pytest.approx((0, 2, 4, 20.5, 21.5, 22.5), abs=1e-3)
