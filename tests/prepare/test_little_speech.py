import shutil

import pytest

import htkseg
from htkseg.core.progress import Progress
from htkseg.core.resources import DATA, MODELS
from htkseg.prepare.corpus import open_corpus
from htkseg.prepare.little_speech import with_fallback
from htkseg.prepare.options import CorpusOptions, TextOptions
from htkseg.prepare.setup import choose_setup

REFERENCE = DATA / "example" / "reference"


def within_20_ms(output):
    done = {path.stem for path in output.rglob("*.TextGrid")}
    others = [path.stem for path in REFERENCE.rglob("*.TextGrid") if path.stem not in done]
    return htkseg.evaluate_labels(REFERENCE, output, exclude=others)[0].within[20]


def test_a_few_seconds_are_aligned_by_the_shipped_network(small_corpus, run_cli, tmp_path):
    run = run_cli("align", small_corpus, "-o", tmp_path)
    assert "too little to train on, so the model universal aligns it" in run.stderr
    assert "Training" not in run.stderr
    assert within_20_ms(tmp_path) > 70


def test_half_a_minute_of_phones_is_trained_from_the_network(example_corpus, run_cli, tmp_path):
    for path in (example_corpus / "bass").glob("*.flac"):
        shutil.copy(path, tmp_path)
        shutil.copy(REFERENCE / "bass" / f"{path.stem}.TextGrid", tmp_path)
    run = run_cli("align", tmp_path, "--phones", "-o", tmp_path / "out/bass")
    assert "so training starts from the model universal" in run.stderr
    assert within_20_ms(tmp_path / "out") > 90


def test_steps_of_the_users_own_are_run(small_corpus, run_cli, tmp_path):
    (recipe := tmp_path / "mine.yaml").write_text("extends: default\ntrain: [flat_start, realign]")
    run = run_cli("align", small_corpus, "--recipe", recipe, "-o", tmp_path / "out")
    assert "so training starts from the model universal" in run.stderr
    assert "Training 2/2: realign" in run.stderr


def test_a_published_recipe_stays_as_it_is_and_warns(small_corpus, run_cli, tmp_path):
    run = run_cli(
        "align", small_corpus, "--recipe", "bansal", "--engine", "builtin", "-o", tmp_path
    )
    assert "too little to train on, so expect poor boundaries" in run.stderr
    assert "flat_start" in run.stderr


def test_train_warns_of_a_flat_start_on_a_few_seconds(small_corpus, run_cli, tmp_path):
    run = run_cli("train", small_corpus, "-o", tmp_path / "flat.model")
    assert "too little to train on, so expect a poor model" in run.stderr
    run = run_cli("train", small_corpus, "--from", "universal", "-o", tmp_path / "good.model")
    assert "too little" not in run.stderr


def test_strict_holds_for_the_first_boundaries_too():
    setup = choose_setup(None, "default", TextOptions(), Progress(), "universal")
    assert setup.initial.recipe.mismatches.skip > 0
    assert not any(dict(setup.for_run(strict=True).initial.recipe.mismatches).values())


def test_symbols_that_stand_for_no_sound_are_trained(corpus, run_cli, tmp_path):
    for path in corpus.glob("*/*.txt"):
        path.write_text("#1 #2 #3 #4 #5")
    run = run_cli("align", corpus, "--phones", "-o", tmp_path / "out")
    assert "expect poor boundaries" in run.stderr


def setup_for(corpus, recipe, keys, **options):
    recipe.write_text(f"extends: default\n{keys}")
    text = TextOptions(**options)
    setup = choose_setup(None, recipe, text, Progress())
    return with_fallback(setup, open_corpus(corpus, CorpusOptions(), text))


def test_a_fallback_is_found_beside_its_recipe(small_corpus, tmp_path):
    shutil.copy(MODELS / "universal.model", tmp_path / "own.model")
    setup = setup_for(small_corpus, tmp_path / "r.yaml", "fallback: own.model")
    assert setup.note.endswith("so the model own.model aligns it")


def test_the_users_pauses_hold_for_the_fallback(small_corpus, tmp_path):
    setup = setup_for(small_corpus, tmp_path / "r.yaml", "pauses: {ends: 0.5}")
    own = htkseg.load_model("universal").info()["recipe"]["pauses"]
    assert setup.model.recipe.pauses.model_dump() == own | {"ends": 0.5}


def test_a_gaussian_fallback_is_refused_and_not_ignored(small_corpus, tmp_path):
    with pytest.raises(htkseg.HtksegError, match="to start from english, name it as the seed"):
        setup_for(small_corpus, tmp_path / "r.yaml", "fallback: english")


def test_a_recipes_own_gaussian_seed_is_still_trained_from(small_corpus, tmp_path):
    setup = setup_for(small_corpus, tmp_path / "r.yaml", "seed: english")
    assert (setup.model, setup.initial.recipe.name, setup.note) == (None, "english", "")


def test_a_typed_length_mark_does_not_make_phones_unreadable(corpus, tmp_path):
    for path in corpus.glob("*/*.txt"):
        path.write_text("ʃ a: k' i: ŋ", "utf-8")
    assert setup_for(corpus, tmp_path / "r.yaml", "", phones=True).model.network


@pytest.mark.parametrize("recipe", ["default", "bansal"])
def test_training_from_the_network_beats_a_flat_start(small_corpus, tmp_path, recipe):
    shares = []
    for name, start in ("flat", None), ("network", "universal"):
        model = htkseg.train_model(small_corpus, recipe=recipe, engine="builtin", from_model=start)
        htkseg.align_corpus(small_corpus, tmp_path / name, model=model, engine="builtin")
        shares.append(within_20_ms(tmp_path / name))
        assert model.info()["format_version"] == 1
    assert shares[1] > max(shares[0] + 2, 80)
