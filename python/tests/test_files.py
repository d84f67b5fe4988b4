import gzip
import os
import threading
import zipfile

import neargrep
import pytest


def test_lines_come_in_order_from_files_and_archives(tmp_path):
    (tmp_path / "a.txt").write_bytes("one\r\né recieve\r\n".encode())
    (tmp_path / "b.gz").write_bytes(gzip.compress(b"receive\n"))
    with zipfile.ZipFile(tmp_path / "c.zip", "w") as archive:
        archive.writestr("in/d.txt", "x\nreceve")
    lines = list(neargrep.search_files("receive", tmp_path))
    assert [(it.path.name, it.members, it.number, it.text, it.hits[0].span()) for it in lines] == [
        ("a.txt", (), 2, "é recieve", (2, 9)),
        ("b.gz", (), 1, "receive", (0, 7)),
        ("c.zip", ("in/d.txt",), 2, "receve", (0, 6)),
    ]
    assert list(neargrep.search_files("receive", [tmp_path], globs=["*.txt", "!c.zip"])) == lines[:1]
    assert list(neargrep.search_files("receive", [tmp_path], max_errors=0)) == lines[1:2]
    assert list(neargrep.search_files("receive", [])) == []


def test_a_bad_file_loses_no_other_results(tmp_path):
    (tmp_path / "z").write_text("receive\n")
    paths = [tmp_path / "gone", tmp_path / "z"]
    lines = neargrep.search_files("receive", paths)
    assert next(lines).text == "receive"
    with pytest.raises(FileNotFoundError, match="gone"):
        next(lines)
    errors = []
    assert len(list(neargrep.search_files("receive", paths, on_error=errors.append))) == len(errors) == 1


@pytest.mark.skipif(os.name == "nt", reason="needs a named pipe")
def test_dropping_the_iterator_ends_the_search_of_an_endless_input(tmp_path):
    def write():
        with pytest.raises(BrokenPipeError), open(tmp_path / "pipe", "wb", buffering=0) as pipe:
            while True:
                pipe.write(b"we recieve it\n" * 1000)

    os.mkfifo(tmp_path / "pipe")
    writer = threading.Thread(target=write, daemon=True)
    writer.start()
    lines = neargrep.search_files("receive", tmp_path / "pipe")
    assert next(lines).number == 1
    del lines
    writer.join(60)
    assert not writer.is_alive()


def test_an_edited_block_is_located_in_a_folder(tmp_path):
    (tmp_path / "a.py").write_text("# thé\ndef tea():\n\tif kettle.is_empty():\n\t\tkettle.fill(milk)\n")
    (tmp_path / "b.py").write_text("kettle.boil()\n")
    [place] = neargrep.locate_in_files("if kettle.is_empty():\n  kettle.fill(water)", tmp_path)
    assert (place.path.name, place.first_line, place.last_line) == ("a.py", 3, 4)
    assert place.text == "if kettle.is_empty():\n\t\tkettle.fill(milk)"
    assert place.differences == [("water", "milk")]
    assert 0.8 < place.similarity < 0.9
    assert neargrep.locate_in_files("if kettle.is_empty(): kettle.fill(water)", tmp_path, max_errors=1) == []
