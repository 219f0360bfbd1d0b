// The changes that can be made to a speaker's tiers. Each keeps words, syllables and phones nested:
// a boundary of one tier is also a boundary of the tiers below it, and a pause is a pause in all.
/* global isPause */
/* exported Refusal, moveBoundary, addBoundary, removeBoundary, setLabel */

const SHORTEST_INTERVAL = 0.001; // seconds

/** An edit that cannot be made. Its message tells the user why. */
class Refusal extends Error {}

/** What the neighbour takes over, when the boundary between them is removed. */
const isSpare = (item) => isPause(item) || item.label === "<garbage>";

const toMicroseconds = (time) => Number(time.toFixed(6));

function tiersAround(grid, tier) {
  const tiers = grid.tiersOf(tier.voice);
  const depth = tiers.indexOf(tier);
  return { above: tiers.slice(0, depth), below: tiers.slice(depth + 1) };
}

/** Sets the label of the interval that starts at a boundary. Undefined ends that interval. */
function writeLabel(recording, boundary, tier, label) {
  const labels = { ...boundary.labels, [tier.number]: label };
  if (label === undefined) delete labels[tier.number];
  recording.change(boundary.id, { labels });
}

/** Gives a tier one of its speaker's boundaries. Both halves keep the label. */
function split(recording, boundary, tier) {
  if (tier.number in boundary.labels) return;
  writeLabel(recording, boundary, tier, recording.grid.intervalAt(tier, boundary.time).label);
}

function join(recording, boundary, tier) {
  const [left, right] = recording.grid.sides(tier, boundary);
  const labels = new Set([left, right].filter((item) => !isSpare(item)).map((item) => item.label));
  writeLabel(recording, boundary, tier, undefined);
  writeLabel(recording, left.boundary, tier, [...labels].join(tier.kind === "phones" ? "" : " "));
}

/** Moves a boundary as near to `time` as its neighbours allow. */
function moveBoundary(recording, boundary, time) {
  const earliest = boundary.previous.time + SHORTEST_INTERVAL;
  const latest = (boundary.next?.time ?? recording.grid.end) - SHORTEST_INTERVAL;
  if (earliest > latest) return;
  const allowed = toMicroseconds(Math.min(Math.max(time, earliest), latest));
  const isBack = Math.abs(allowed - boundary.original.time) < 1e-6;
  const wanted = isBack ? boundary.original.time : allowed;
  if (wanted !== boundary.time) recording.change(boundary.id, { time: wanted });
}

/** Adds it to this tier and those below, and returns it. One that is very near is used instead. */
function addBoundary(recording, tier, time) {
  const { grid } = recording;
  const { voice } = tier;
  const isNear = (other) => Math.abs(other - time) < SHORTEST_INTERVAL;
  if (isNear(grid.start) || isNear(grid.end)) return null;
  let boundary = grid.boundaries.find((each) => each.voice === voice && isNear(each.time));
  if (!boundary) {
    const id = `edit ${recording.edits.length} at ${time}`;
    recording.change(id, { voice, time: toMicroseconds(time) });
    boundary = grid.byId.get(id);
  }
  for (const each of [...tiersAround(grid, tier).below, tier]) split(recording, boundary, each);
  return boundary;
}

/** Removes it from this tier and those above, or from all if it ends or starts a pause or garbage. */
function removeBoundary(recording, tier, boundary) {
  const { grid } = recording;
  const has = (each) => each.number in boundary.labels;
  const { above, below } = tiersAround(grid, tier);
  const parted = above.filter(has).findLast((each) => !grid.sides(each, boundary).some(isSpare));
  if (parted) {
    throw new Refusal(`This boundary also separates two ${parted.kind}. Remove it there first.`);
  }
  const all = [...above, tier, ...below].filter(has);
  const isSpareOn = (side) => all.every((each) => isSpare(grid.sides(each, boundary)[side]));
  const joined = isSpareOn(0) || isSpareOn(1) ? all : [...above, tier].filter(has);
  for (const each of joined) join(recording, boundary, each);
}

/** An empty label makes a pause. */
function setLabel(recording, tier, interval, typed) {
  const label = typed.trim();
  if (label === interval.label.trim()) return;
  if (tier.kind === "phones" && /\s/.test(label)) {
    throw new Refusal("A phone cannot have a space in it. For two phones, add a boundary.");
  }
  writeLabel(recording, interval.boundary, tier, label);
  const { above, below } = tiersAround(recording.grid, tier);
  if (!label) for (const each of below) clear(recording, each, interval);
  if (!label || isPause(interval)) {
    for (const each of above) (label ? enclose : exclude)(recording, each, tier, interval.start);
  }
}

/** Makes one pause of all that a tier has in a stretch. */
function clear(recording, tier, stretch) {
  const inside = ({ start, end }) => start >= stretch.start && end <= stretch.end;
  recording.grid.within(tier, stretch).filter(inside).forEach((item, position) => {
    writeLabel(recording, item.boundary, tier, position ? undefined : "");
  });
}

/** Takes a new pause out of the word or syllable over it, unless it is in the middle of that. */
function exclude(recording, upper, tier, time) {
  const { grid } = recording;
  const whole = grid.intervalAt(upper, time);
  const parts = grid.within(tier, whole);
  const [first, last] = [parts.findIndex((p) => !isPause(p)), parts.findLastIndex((p) => !isPause(p))];
  if (first !== 0) writeLabel(recording, whole.boundary, upper, "");
  if (first > 0) writeLabel(recording, parts[first].boundary, upper, whole.label);
  if (last >= 0 && parts[last + 1]) writeLabel(recording, parts[last + 1].boundary, upper, "");
}

/** Gives what was labelled in a pause an interval in the tier above, apart from the pause. */
function enclose(recording, upper, tier, time) {
  const { grid } = recording;
  const index = grid.indexAt(tier, time);
  const [before, own, after] = [-1, 0, 1].map((offset) => tier.items[index + offset]);
  const isInPause = !grid.intervalAt(upper, time).boundary.labels[upper.number].trim();
  if (!isInPause) return;
  if (before && isPause(before)) split(recording, own.boundary, upper);
  if (after && isPause(after)) split(recording, after.boundary, upper);
}
