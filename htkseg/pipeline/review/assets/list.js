// The list of recordings, with what has been done to each.
/* exported RecordingList, textElement */

function textElement(tag, textContent, className = "") {
  return Object.assign(document.createElement(tag), { textContent, className });
}

class RecordingList {
  constructor(container, recordings, onChoice) {
    this.recordings = recordings;
    this.rows = recordings.map((recording) => {
      const row = document.createElement("button");
      row.title = recording.suspect;
      row.append(
        textElement("span", recording.name, "name"),
        textElement("span", ""),
        textElement("span", recording.confidence?.toFixed(2) ?? ""),
      );
      row.addEventListener("click", () => onChoice(recording));
      container.append(row);
      return row;
    });
    recordings.forEach((recording) => this.update(recording));
  }

  update(recording) {
    const { checked, edited, suspect } = recording;
    const state = this.rows[recording.number].children[1];
    state.textContent = checked ? "✓" : edited ? "edited" : suspect ? "suspect" : "";
    state.className = checked || edited ? "moved" : "doubtful";
  }

  highlight(recording) {
    const row = this.rows[recording.number];
    this.update(recording);
    if (row === this.current) return;
    this.current?.removeAttribute("aria-current");
    row.setAttribute("aria-current", "true");
    row.scrollIntoView({ block: "nearest" });
    this.current = row;
  }

  filter(text) {
    const folded = (name) => name.normalize().toLowerCase();
    this.rows.forEach((row, number) => {
      row.hidden = !folded(this.recordings[number].name).includes(folded(text));
    });
  }

  /** The next recording that the filter lets through, in this direction. */
  beside(recording, direction) {
    let number = recording.number + direction;
    while (this.rows[number]?.hidden) number += direction;
    return this.recordings[number];
  }
}
