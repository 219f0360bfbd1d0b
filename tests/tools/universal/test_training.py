import numpy as np
import pytest
import soundfile

import htkseg

torch = pytest.importorskip("torch", reason="needs PyTorch: pip install '.[network]'")
pytest.importorskip("pyroomacoustics")

from htkseg.features.network import NeuralFrontEnd  # noqa: E402
from htkseg.models.model_file import find_model, read_model  # noqa: E402
from tools.universal import __main__ as command  # noqa: E402
from tools.universal import augment, batches, trainer  # noqa: E402
from tools.universal.network import Network  # noqa: E402
from tools.universal.targets import Target  # noqa: E402
from tools.universal.units import SILENCE_OUTPUT, outputs_of  # noqa: E402


@pytest.fixture(autouse=True)
def little(monkeypatch):
    for name in "_NOISES", "_ROOMS", "_CHANNELS":
        monkeypatch.setattr(augment, name, 3)
    monkeypatch.setattr(trainer, "_STRETCHES", 2)
    monkeypatch.setattr(torch, "set_flush_denormal", lambda on: None)  # it would outlast the test


def test_numpy_computes_what_pytorch_does():
    torch.manual_seed(0)
    network, inputs = Network().eval(), torch.randn(1, 50, 64)
    for weight in network.parameters():
        weight.data = (weight.data + 0.01 * torch.randn_like(weight)).half().float()
    ours = NeuralFrontEnd.from_arrays(network.front_end_arrays()).forward(inputs[0].numpy())
    with torch.no_grad():
        logits, odds = network(inputs)
        assert ours[:, -1] == pytest.approx(odds[0].numpy(), abs=1e-4)
        assert network.units(torch.from_numpy(ours[:, :-1])) == pytest.approx(logits[0], abs=1e-4)


def test_targets_stay_on_their_sound_at_any_speed():
    time = np.arange(3 * 16000) / 16000
    tone = 9000 * np.sin(2 * np.pi * 500 * time) * ((time >= 1.4) & (time < 1.6))
    example = batches.Example.of(tone.astype(np.int16), Target(["", "a", ""], [0, 1.4, 1.6, 3]))
    drawn = batches.draw_batch(
        np.random.default_rng(0), [example] * 12, lambda _, sound: sound[8000:]
    )
    for inputs, outputs, boundaries in zip(*drawn, strict=True):
        spoken, sounding = outputs != SILENCE_OUTPUT, inputs[:, 52:].max(axis=1) > inputs.max() - 1
        assert (spoken != sounding).sum() <= 2
        assert set(outputs[spoken]) <= set(outputs_of("a"))
        assert boundaries.sum() == pytest.approx(2 * spoken.any(), abs=0.05)


def test_two_folders_of_one_name_are_refused(tmp_path):
    folders = [tmp_path / "old/voice", tmp_path / "new/voice"]
    for folder in folders:
        folder.mkdir(parents=True)
        (folder / "validated.tsv").write_text("client_id\tpath\tsentence\n")
    places = ["--work", str(tmp_path / "work"), "--output", str(tmp_path / "out.model")]
    with pytest.raises(SystemExit, match="2 of the folders are called voice"):
        command.main(["--english", *map(str, folders), *places])


@pytest.fixture
def train(small_corpus, tmp_path):
    (clips := tmp_path / "voice/clips").mkdir(parents=True)
    rows = ["client_id\tpath\tsentence\tlocale"]
    for path in sorted(small_corpus.glob("*/*.flac")):
        soundfile.write(clips / f"{path.stem}.wav", *soundfile.read(path))
        text = path.with_suffix(".txt").read_text().strip()
        rows.append(f"{path.parent.name}\t{path.stem}.wav\t{text}\ten")
    (tmp_path / "voice/validated.tsv").write_text("\n".join(rows))

    def train(name, *options):
        model = tmp_path / f"{name}.model"
        places = ["--work", tmp_path / name, "--output", model, "--english", clips.parent]
        command.main([*map(str, places), "--steps", "6", "--licence", "CC0-1.0", *options])
        return model

    return train


def test_a_stopped_run_gives_the_same_model(train, monkeypatch):
    whole, descend = train("whole"), trainer.Trainer._descend

    def stopping(self, *arguments):
        if self.step == 4:
            raise KeyboardInterrupt
        return descend(self, *arguments)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(trainer.Trainer, "_descend", stopping)
        train("stopped")
    assert train("stopped", "--workers", "1").read_bytes() == whole.read_bytes()
    assert htkseg.load_model(whole).info()["licence"] == "CC0-1.0"


def test_the_shipped_network_can_be_trained_further(train):
    shipped = find_model("universal")
    further = read_model(train("further", "--from", "universal", "--credit", "Our own (CC0)"))
    assert further.training_data == (*shipped.training_data, "Our own (CC0)")
    before, after = (model.network.front_end.first.weights for model in (shipped, further))
    assert 0 < abs(after - before).mean() < 0.05 * abs(before).mean()


def test_gaussians_cannot_be_trained_further(train):
    with pytest.raises(SystemExit, match="Cannot start from english: it has no network"):
        train("further", "--from", "english")
