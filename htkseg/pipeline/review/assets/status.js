// The line under the tiers, which describes the selection.
/* global isPause */
/* exported describeSelection */

const named = (item) => (isPause(item) ? "silence" : `“${item.label}”`);

function describeBoundary(editor) {
  const { boundary } = editor;
  const doubts = editor.doubts();
  const isAdded = boundary.original.time === null;
  const shift = isAdded ? 0 : 1000 * (boundary.time - boundary.original.time);
  return [
    doubts.includes(boundary) && `Doubt ${doubts.indexOf(boundary) + 1} of ${doubts.length}`,
    `${editor.sides().map(named).join(" | ")} at ${boundary.time.toFixed(3)} s`,
    boundary.confidence !== null && `confidence ${boundary.confidence.toFixed(2)}`,
    shift && `moved ${Math.abs(shift).toFixed(1)} ms ${shift > 0 ? "later" : "earlier"}`,
    isAdded && "added",
    !(editor.tier.number in boundary.labels) && `Enter adds it to “${editor.tier.name}”`,
  ];
}

/** What a labelled phone or word still lacks in the other tier. */
function omission({ grid, tier, interval }) {
  if (!interval || isPause(interval) || tier.voice === null) return null;
  const isEmpty = (other) => grid.within(other, interval).every(isPause);
  const [words, phones] = [grid.tiersOf(tier.voice)[0], grid.phonesOf(tier.voice)];
  if (isEmpty(phones)) return "it has no phones yet";
  if (words.kind !== "words" || !isEmpty(words)) return null;
  return "it is in no word yet: label the word, or remove a word boundary to join it to one";
}

function describeStretch(editor, pitch) {
  const { interval, stretch, tier } = editor;
  const { start, end } = stretch;
  const reach = start === end ? 0.005 : 0;
  const voiced = pitch.filter(({ time, hertz }) => hertz && time >= start - reach && time <= end + reach);
  const mean = voiced.reduce((sum, { hertz }) => sum + hertz, 0) / voiced.length;
  const length = Math.round(1000 * (end - start));
  const span = `from ${start.toFixed(3)} to ${end.toFixed(3)} s, ${length} ms`;
  const enter = interval ? "edits the label" : `adds ${reach ? "a boundary" : "an interval"}`;
  return [
    reach ? `Cursor at ${start.toFixed(3)} s` : `${interval ? named(interval) : "Selection"} ${span}`,
    mean && `${reach ? "" : "mean "}pitch ${Math.round(mean)} Hz`,
    omission(editor) ?? (tier.voice !== null && `Enter ${enter} in “${tier.name}”`),
  ];
}

/** `pitch` is the track that is on the screen. */
function describeSelection(editor, pitch) {
  if (editor.boundary || editor.stretch) {
    const parts = editor.boundary ? describeBoundary(editor) : describeStretch(editor, pitch);
    return parts.filter(Boolean).join(" · ");
  }
  const count = editor.doubts().length;
  const hint = "Click an interval to hear it, drag a boundary, or drag over the sound to select.";
  return count ? `${count} doubtful here: press N for the next. ${hint}` : hint;
}
