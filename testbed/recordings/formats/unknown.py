"""Naming a file that is not read, with the way to one that is. Nothing in it is quoted."""

import re
from collections import Counter

from testbed.core.errors import InputError
from testbed.recordings.archive import Archive, Member
from testbed.recordings.formats.reading import opening_text

_TABLE = "a CSV table with a time and activity, lux or heart_rate"
_EXPORT = f"Export {_TABLE}."
_UNPACK = "Unpack it, and give the folder or file."
_CONVERT = f"Convert it to {_TABLE}."
_TAKEOUT = "Give the whole zip from Google Takeout, or its folder."
_APPLE = "Give the whole export.zip, or the export.xml in it."
_OTHER_WATCH = f"Make {_TABLE} from it, or let the app write to Apple Health and give that export."

# By the first bytes.
_BINARY = (
    (rb"%PDF", "a PDF document", _EXPORT),
    (rb"\x89PNG|\xff\xd8\xff|GIF8|.{4}ftyp", "a picture or a video", _EXPORT),
    (rb".{257}ustar", "a tar archive", _UNPACK),
    (
        rb"7z\xbc\xaf|Rar!\x1a|BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd",
        "a 7z, RAR, bzip2, xz or zstd archive",
        _UNPACK,
    ),
    (
        rb"PAR1\x15|ARROW1",
        "a Parquet or Arrow file",
        "Save it as CSV, or give read_recording its DataFrame.",
    ),
    (rb"MATLAB \d\.\d MAT", "a MATLAB file", _CONVERT),
    (rb"\x89HDF", "an HDF5 file", _CONVERT),
    (rb"0 {7}.{160}\d\d\.\d\d\.\d{4}\.\d\d\.\d\d", "an EDF file", _CONVERT),
    (
        rb"\$FL[23]|<stata_dta>|HEADER RECORD\*{7}|RD[XA]\d\n|X\n\0\0",
        "a file of SPSS, Stata, SAS or R",
        _CONVERT,
    ),
    (rb"Obj\x01", "an Avro file, as from Empatica", _CONVERT),
)
_JSON = r'\{\s*["}]|\[\s*([{\[]|\]\s*$|"[^"\n]*"\s*,|-?[\d.]+\s*,)'
_XML = r"<(\?xml|!DOCTYPE|!--|[A-Za-z][\w:.-]*(\s[^<>]*)?/?>\s*(<|$))"
# By the first lines: the kind of text, and a word in it.
_TEXT = (
    (
        _JSON,
        '"dateTime"|"logId"',
        "Fitbit's JSON, but by its name not that of steps, heart rate or sleep",
        _TAKEOUT,
    ),
    (
        _JSON,
        "",
        "JSON of a kind that is not read",
        f"Give the whole export of a Fitbit or an Oura ring, or {_TABLE}.",
    ),
    (
        _XML,
        "<motionfile",
        "a MotionWatch .mtn file, whose XML is not read",
        "In MotionWare, export the epochs as CSV.",
    ),
    (_XML, "<ClinicalDocument", "the clinical XML of Apple Health, which is not read", _APPLE),
    (
        _XML,
        "<gpx|<TrainingCenterDatabase",
        "the XML of one workout, GPX or TCX",
        "Give the watch's export of whole days.",
    ),
    (
        _XML,
        "(?i)<html",
        "a web page",
        f"If a download failed, repeat it. Otherwise export {_TABLE}.",
    ),
    (_XML, "", "XML of a kind that is not read", f"Give the export of Apple Health, or {_TABLE}."),
)
# By the path of any file in a folder or a zip.
_ARCHIVES = (
    (r"com\.samsung\.s?health", "an export of Samsung Health, which is not read", _OTHER_WATCH),
    (r"physiological_cycles\.csv", "an export of Whoop, which has only daily values", _OTHER_WATCH),
    (r"raw_tracker_\w+\.csv", "an export of Withings, which is not read", _OTHER_WATCH),
    (r"(247ohr_|training-session-).*\.json", "an export of Polar, which is not read", _OTHER_WATCH),
    (
        r"Takeout/Fit/",
        "an export of Google Fit, which is not read",
        f"In Google Takeout choose Fitbit, or make {_TABLE}.",
    ),
    (
        r"DI_CONNECT/",
        "a Garmin export without FIT files",
        "Give the whole export, with DI-Connect-Uploaded-Files.",
    ),
    (
        r"Global Export Data/|_GoogleData/|Your Profile/",
        "a Fitbit export without steps or heart rate",
        "If it came in several zips, give a folder that holds them all.",
    ),
    (
        r"(dailyActivity|sleepDay|hourlySteps)_merged\.csv",
        "a Fitabase export of daily or hourly totals",
        "Export steps by the minute, and heart rate.",
    ),
    (
        r"App Data/daily\w+\.csv",
        "an Oura export of daily totals",
        "Give the whole zip, with stepcount.csv and heartrate.csv.",
    ),
    (r"export_cda\.xml", "an Apple Health export without its main file", _APPLE),
    (
        r"^content\.xml|^Index/Document\.iwa|^word/document\.xml",
        "a document of OpenOffice, Numbers or Word",
        "Save the table as .xlsx or CSV.",
    ),
)
_MOST_OPENED = 200


def refuse_unknown(archive: Archive, members: list[Member]) -> None:
    """Raise unless there may be a table here."""
    if archive.kind in ("file", "gz"):
        if kind := _kind(members[0]):
            raise InputError(f"{archive.label}: this is {kind[0]}. {kind[1]}")
        return
    paths = [str(member.path) for member in members]
    for pattern, what, mend in _ARCHIVES:
        if any(map(re.compile(pattern).search, paths)):
            raise InputError(f"{archive.label}: this is {what}. {mend}")
    if any(path.startswith("xl/") for path in paths):  # a workbook
        return
    kinds = [_kind(member) for member in members[:_MOST_OPENED]]
    if kinds and all(kinds):
        (what, mend), _ = Counter(filter(None, kinds)).most_common(1)[0]
        raise InputError(
            f"{archive.label}: this {archive.kind} holds no table and no export that is read. "
            f"Its commonest kind of file is {what}. {mend}"
        )


def _kind(member: Member) -> tuple[str, str] | None:
    head = member.head()
    for magic, what, mend in _BINARY:
        if re.match(magic, head, re.DOTALL):
            return what, mend
    text = opening_text(member).lstrip()
    for form, word, what, mend in _TEXT:
        if re.match(form, text) and re.search(word, text):
            return what, mend
    return None
