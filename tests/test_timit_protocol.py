import numpy as np
import soundfile

from tools.timit.protocol import prepare


def timit_tree(root, speakers, upper=False):
    for speaker in speakers:
        for sentence in "sa1", "sx1":
            stem = root / (f"{speaker}/{sentence}".upper() if upper else f"{speaker}/{sentence}")
            stem.parent.mkdir(parents=True, exist_ok=True)
            soundfile.write(f"{stem}.{'WAV' if upper else 'wav'}", np.zeros(1600), 16000)
            stem.with_suffix(".PHN" if upper else ".phn").write_text("0 800 h#\n800 1600 aa\n")
    return root


def labelled(folder):
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*.phn"))


def test_the_full_corpus_scores_the_core_test_set_with_labels_from_train(tmp_path):
    speakers = ["train/dr1/fcjf0", "test/dr1/mdab0", "test/dr1/faks0"]
    protocol = prepare(timit_tree(tmp_path / "timit", speakers, upper=True), tmp_path / "work")
    assert labelled(protocol.reference) == ["TEST/DR1/MDAB0/SX1.phn"]
    assert [labelled(split.labels) for split in protocol.splits] == [["TRAIN/DR1/FCJF0/SX1.phn"]]
    assert {path.read_text() for path in protocol.corpus.rglob("*.lab")} == {"h# aa"}
    assert not labelled(protocol.corpus)


def test_the_sample_is_folded_by_speaker(tmp_path):
    speakers = [f"dr1-s{number}" for number in range(8)]
    protocol = prepare(timit_tree(tmp_path / "timit", speakers), tmp_path / "work")
    assert labelled(protocol.reference) == [f"{speaker}/sx1.phn" for speaker in speakers]
    for fold, split in enumerate(protocol.splits):
        tested = {utterance.audio.parent.name for utterance in split.tested}
        assert tested == set(speakers[fold::4])
        assert {name.split("/")[0] for name in labelled(split.labels)} == set(speakers) - tested
