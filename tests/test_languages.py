"""The shipped language recipes: their phones, their pronunciations, and a run of each."""

from functools import cache

import pytest

import htkseg
from htkseg.recipe.loading import load_recipe
from tests.synthetic import reader_of, synthetic_corpus

# Each word, then one of its pronunciations as it is said alone.
WORDS = {
    "spanish": """
        casa k a s a, cena T e n a, queso k e s o, chico tS i k o, acción a k T j o n,
        guerra g e rr a, gente x e n t e, jamón x a m o n, pingüino p i N g w i n o, agua a G w a,
        llave L a B e, año a J o, yo jj o, y i, rey rr e j, muy m w i, hielo jj e l o, hoy o j,
        hueso w e s o, pero p e r o, perro p e rr o, honra o n rr a, país p a i s, aire a j r e,
        día d i a, ciudad T j u D a D, causa k a w s a, baúl b a u l, examen e k s a m e n,
        xilófono s i l o f o n o, enviar e m b j a r, caldo k a l d o, algo a l G o,
        dedo d e D o, psicología s i k o l o x i a, buey b w e j, huyó u jj o,
        México m e x i k o
    """,
    "galician": """
        xente S e n t e, hoxe o S e, unha u N a, algunha a l g u N a, non n o N, cans k a N s,
        viño b i J o, chuvia C u b i a, muller m u Z e r, carro k a R o, caro k a r o,
        rúa R u a, honra o n R a, cinco T i N k o, once o n T e, ancho a n C o, zapato T a p a t o,
        queixo k e i S o, guerra g e R a, lingüista l i N g u i s t a, lingua l i N g u a,
        anhelo a n e l o, inverno i m b e r n o, texto t e k s t o, tórax t o r a k s,
        exame e k s a m e, próximo p r o k s i m o, ao o, d'aquí d a k i,
        saïamos s a i a m o s, Juan x u a N
    """,
    "french": """
        eau o, chat S a, chats S a, petit p @ t i, petite p @ t i t, maison m E z o~,
        poisson p wa s o~, oiseau wa z o, loin l we~, nuit n Hi, oui w i, nuage n H a Z,
        pain p e~, plein p l e~, brun b R 9~, enfant a~ f a~, bonne b O n, année a n e,
        chien S j e~, vient v j e~, dent d a~, parlent p a R l, parlaient p a R l E,
        lentement l a~ t @ m a~, évidemment e v i d a m a~, parler p a R l e, mer m E R,
        nez n e, pied p j e, premier p R @ m j e, fille f i j, soleil s O l E j, feuille f 9 j,
        travail t R a v a j, accueil a k 9 j, grenouille g R @ n u j, fleur f l 9 R, deux d 2,
        heureuse 9 R 2 z, cœur k 9 R, nation n a s j o~, question k E s t j o~,
        garçon g a R s o~, guerre g E R, mangeons m a~ Z o~, montagne m o~ t a J, photo f O t o,
        exemple E g z a~ p l, taxi t a k s i, temps t a~, blanc b l a~, sac s a k, rose R o z,
        voyage v wa j a Z, crier k R i j e, vie v i, rue R y, les l e, le l @, elle E l,
        l'homme l O m, c’est s E, qu'il k i l, d'un d 9~, j'ai Z e, femme f a m,
        monsieur m @ s j 2, ville v i l, peut-être p 2 t E t R,
        t'es t e, Jeanne Z a n, aspect a s p E, box b O k s, Guy g i, prix p R i, voix v wa,
        linguistique l e~ g H i s t i k, Strasbourg s t R a s b u R, forment f O R m,
        neuroimagerie n 9 R o i m a Z R i, soeur s 9 R, patient p a s j a~, milliard m i l j a R,
        démocratie d e m O k R a s i, excellent E k s E l a~, test t E s t, stop s t O p,
        psychologie p s i k O l O Z i, doigts d wa, virus v i R y s
    """,
    "timit": """
        she sh iy, dark dcl d aa r kcl k, church tcl ch er tcl ch, judge dcl jh ah dcl jh,
        water w ao dx er, water w ao tcl t er, act ae kcl tcl t, big bcl b ih gcl g,
        pleasure pcl p l eh zh er, thing th ih ng, voice v oy s, how hh aw
    """,
}
SENTENCES = {
    "spanish": """
        El perro come queso en la casa. ¿Dónde está la llave del coche? Mi niño bebe mucha agua.
        La gente llega a la ciudad. Hoy hace frío en el campo. ¡Yo tengo cinco gatos rojos!
    """,
    "galician": """
        A muller bebe unha cunca de viño. Hoxe chove moito na rúa. O neno xoga co can pequeno.
        A xente fala galego na praza. Teño cinco carros vellos. Mañá imos á feira do queixo.
    """,
    "french": """
        Le petit chat boit du lait. Les enfants jouent dans un jardin. C'est une bonne maison.
        La fille mange deux poissons. Il fait chaud cette nuit. Nous aimons la montagne.
    """,
    "timit": """
        The ship left the harbour at noon. She keeps good fish in a jar. We took a short bus ride.
        My cat sleeps on the bed. Please give him that book. They found a big red ship.
    """,
}

reader = cache(reader_of)


def variants(recipe, text, phones=False):
    """The pronunciations of each word, likeliest first."""
    words = reader(recipe, phones)(text).words
    return [[" ".join(variant.phones) for variant in word.pronunciations] for word in words]


def sentences_of(recipe):
    text = " ".join(SENTENCES[recipe].split())
    for mark in ".?!":
        text = text.replace(f"{mark} ", f"{mark}\n")
    return text.splitlines()


@pytest.mark.parametrize(
    ("recipe", "word", "phones"),
    [(name, *entry.split(None, 1)) for name, text in WORDS.items() for entry in text.split(",")],
)
def test_a_word_is_pronounced(recipe, word, phones):
    assert phones.strip() in variants(recipe, word)[0]


@pytest.mark.parametrize("name", WORDS)
def test_every_phone_has_a_class_and_no_word_needs_another(name):
    recipe = load_recipe(name)
    assert sorted(recipe.phones) == sorted(sum(recipe.classes.values(), ()))
    words = [entry.split()[0] for entry in WORDS[name].split(",")]
    assert reader(name)(" ".join(words) + SENTENCES[name]).phones <= set(recipe.phones)


def test_the_phone_sets_are_those_of_the_papers():
    assert len({*load_recipe("timit").phones, "h#", "pau"}) == 61
    assert len(load_recipe("galician").phones) == 25
    assert len([*load_recipe("french").classes, "pause", "silence"]) == 12


@pytest.mark.parametrize("recipe", ["spanish", "galician", "french"])
def test_numbers_are_read_in_the_language(recipe):
    assert variants(recipe, "6") == variants(recipe, "six" if recipe == "french" else "seis")


def test_seseo_and_yeismo_are_variants_of_castilian():
    (said,) = variants("spanish", "cella")
    assert said[0] == "T e L a"
    assert set(said) == {"T e L a", "s e L a", "T e jj a", "s e jj a"}
    assert set(variants("spanish", "piscina")[0]) == {"p i s T i n a", "p i s i n a"}


def test_spanish_stops_are_lenited_across_words_but_not_after_a_nasal_or_a_pause():
    assert variants("spanish", "la vaca")[1] == ["B a k a", "b a k a"]
    assert variants("spanish", "un vaso") == [["u m", "u n"], ["b a s o"]]
    assert variants("spanish", "la <sil> vaca")[1] == ["b a k a"]


def test_galician_sampa_is_merged_as_in_the_table():
    said = variants("galician", "B D G E O tS jj rr h b r", phones=True)
    assert said == [[phone] for phone in "bdgeoCZRxbr"]


def test_each_galician_noise_has_its_own_model():
    said = variants("galician", "[breath] si <lipsmack> [noise]")
    assert said == [["breath"], ["s i"], ["lipsmack"], ["noise"]]


def test_galician_has_the_hybrids_front_end_and_rules():
    galician, hybrid = load_recipe("galician"), load_recipe("hybrid")
    assert (galician.features, galician.refine) == (hybrid.features, hybrid.refine)


@pytest.mark.parametrize(
    ("text", "first_word"),
    [
        ("les amis", {"l e", "l e z"}),
        ("les chats", {"l e"}),
        ("les <sil> amis", {"l e"}),
        ("grand homme", {"g R a~", "g R a~ t"}),
        ("un ami", {"9~", "9~ n"}),
        ("et alors", {"e"}),
        ("une table", {"y n", "y n @"}),
        ("une amie", {"y n"}),
        ("samedi", {"s a m @ d i", "s a m d i"}),
        ("vendredi", {"v a~ d R @ d i"}),
        ("vraiment", {"v R E m a~"}),
        ("aiment", {"E m"}),
        ("parent", {"p a R a~", "p a R"}),
    ],
)
def test_french_liaison_and_schwa_are_optional_where_they_can_occur(text, first_word):
    assert set(variants("french", text)[0]) == first_word


def test_timits_own_labels_pass_unchanged():
    phones = load_recipe("timit").phones
    assert variants("timit", f"h# {' '.join(phones)} pau", phones=True) == [[p] for p in phones]


@pytest.mark.parametrize("recipe", SENTENCES)
def test_synthetic_speech_is_aligned_from_its_text(recipe, tmp_path):
    corpus, output = tmp_path / "corpus", tmp_path / "out"
    truth = synthetic_corpus(corpus, recipe, sentences_of(recipe) * 2)
    # Steady tones are nothing like speech, so the network cannot give the first boundaries.
    (flat := tmp_path / "flat.yaml").write_text(f"extends: {recipe}\nseed: none\nfallback: none")
    htkseg.align_corpus(corpus, output, recipe=flat, engine="builtin", jobs=1)
    for tier in "words", "phones":
        (score,) = htkseg.evaluate_labels(truth, output, tier=tier)
        assert score.within[20] > 85
