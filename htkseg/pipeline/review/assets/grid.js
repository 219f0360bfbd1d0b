// A recording's tiers, as they are after a list of edits.
//
// A boundary belongs to one speaker (`voice`), and its `labels` give, by tier number, the label of
// each interval that starts at it. Intervals are built from the boundaries, so a word cannot part
// from its phones. An edit maps ids of boundaries to their new `time` or `labels`; a boundary
// without labels has been removed.
/* exported Grid, isPause */

const isPause = (item) => !item.label.trim();

class Grid {
  constructor({ start, end, tiers, boundaries }) {
    Object.assign(this, { start, end, byId: new Map() });
    this.tiers = tiers.map((tier, number) => {
      const items = tier.items.map(([start, end, label]) => ({ start, end, label }));
      return { ...tier, number, items };
    });
    const labelsAt = (edges) =>
      Object.fromEntries(edges.map(([tier, index]) => [tier, this.tiers[tier].items[index].label]));
    for (const voice of new Set(tiers.map((tier) => tier.voice).filter((v) => v !== null))) {
      const labels = labelsAt(this.tiersOf(voice).map((tier) => [tier.number, 0]));
      this.register(`start ${voice}`, { time: start, labels }, { voice, isStart: true });
    }
    boundaries.forEach(({ time, voice, confidence, edges }, id) => {
      this.register(String(id), { time, labels: labelsAt(edges) }, { voice, confidence });
    });
    for (const tier of this.tiers.filter((each) => each.kind === "syllables")) {
      const phones = this.phonesOf(tier.voice);
      const outside = tier.items.filter(isPause).flatMap((item) => this.within(phones, item));
      tier.noises = new Set(outside.map((phone) => phone.label)); // which are in no syllable
      tier.separator = [" ", "", ".", "-", "_"].find((separator) =>
        tier.items.every((item) => item.label === this.spelling(tier, item, separator)),
      );
    }
  }

  register(id, original, properties) {
    this.byId.set(id, { id, confidence: null, original, ...original, ...properties });
  }

  /** A speaker's tiers, from words down to phones. */
  tiersOf(voice) {
    const depth = (tier) => ["words", "syllables", "phones"].indexOf(tier.kind);
    return this.tiers.filter((tier) => tier.voice === voice).sort((a, b) => depth(a) - depth(b));
  }

  phonesOf(voice) {
    return this.tiersOf(voice).at(-1);
  }

  /** The position of the last interval that starts at or before `time`. */
  indexAt(tier, time) {
    let [low, high] = [0, tier.items.length - 1];
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      if (tier.items[middle].start <= time) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  intervalAt(tier, time) {
    return tier.items[this.indexAt(tier, time)];
  }

  /** The intervals of a tier that overlap a stretch. */
  within(tier, { start, end }) {
    const items = tier.items.slice(this.indexAt(tier, start), this.indexAt(tier, end) + 1);
    return items.filter((item) => item.start < end);
  }

  /** The intervals before and after a boundary of this tier. */
  sides(tier, boundary) {
    const index = this.indexAt(tier, boundary.time);
    return tier.items.slice(index - 1, index + 1);
  }

  spelling(tier, syllable, separator) {
    const labels = this.within(this.phonesOf(tier.voice), syllable).map((phone) => phone.label);
    return labels.filter((label) => label.trim() && !tier.noises.has(label)).join(separator);
  }

  /** Starts again from the aligner's labels, and applies these edits in order. */
  apply(edits) {
    for (const boundary of this.touched ?? []) Object.assign(boundary, boundary.original);
    this.touched = new Set();
    for (const [id, change] of edits.flatMap(Object.entries)) {
      if (!this.byId.has(id)) this.register(id, { time: null, labels: {} });
      this.touched.add(Object.assign(this.byId.get(id), change));
    }
    const present = [...this.byId.values()].filter((each) => Object.keys(each.labels).length);
    present.sort((a, b) => a.time - b.time);
    this.boundaries = present.filter((boundary) => !boundary.isStart);
    this.buildIntervals(present);
  }

  buildIntervals(boundaries) {
    for (const tier of this.tiers) if (tier.voice !== null) tier.items = [];
    const latest = new Map();
    for (const boundary of boundaries) {
      Object.assign(boundary, { previous: latest.get(boundary.voice), next: null });
      if (boundary.previous) boundary.previous.next = boundary;
      latest.set(boundary.voice, boundary);
      for (const [number, label] of Object.entries(boundary.labels)) {
        const { items } = this.tiers[number];
        if (items.length) items.at(-1).end = boundary.time;
        items.push({ start: boundary.time, end: this.end, label, boundary });
      }
    }
    // Syllables that were spelt with their phones stay so.
    for (const tier of this.tiers.filter((each) => each.separator !== undefined)) {
      for (const item of tier.items) item.label = this.spelling(tier, item, tier.separator);
    }
  }

  get isEdited() {
    const differs = ({ time, labels, original }) =>
      JSON.stringify(labels) !== JSON.stringify(original.labels) ||
      (time !== original.time && Object.keys(labels).length > 0);
    return [...this.touched].some(differs);
  }
}
