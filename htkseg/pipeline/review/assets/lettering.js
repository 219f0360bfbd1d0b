// Fits labels into intervals, and sets out those that do not fit in a row of their own.
/* exported writeCentred, fitsBetween, writeCallouts, CALLOUT_HEIGHT */

const CALLOUT_HEIGHT = 26;
const CALLOUT_GAP = 5;
const SMALLEST_TYPE = 12;

function textWidth(context, text, size) {
  context.font = `${size}px system-ui, sans-serif`;
  return context.measureText(text).width;
}

function fitsBetween(context, text, left, right) {
  return textWidth(context, text, SMALLEST_TYPE) <= right - left - 3;
}

/** Centres a text between two points: smaller, squeezed or cut short if need be. */
function writeCentred(context, text, left, right, y, size = 11, colour = "#59626e") {
  const room = right - left - 3;
  if (room < 4) return;
  const fitting = Math.floor((size * room) / textWidth(context, text, size));
  const width = textWidth(context, text, Math.min(Math.max(fitting, SMALLEST_TYPE), size));
  const share = (1.4 * room) / width;
  const letters = [...text];
  const kept = letters.slice(0, Math.max(letters.length * share - 1, 0)).join("");
  Object.assign(context, { fillStyle: colour, textAlign: "center" });
  context.fillText(share < 1 ? `${kept}…` : text, (left + right) / 2, y, room);
}

/** Runs of labels that touch, each as near as it can be to the mean of its labels' places. */
function crowd(callouts, left, right) {
  const runs = [];
  for (const callout of callouts) {
    let run = { members: [callout], width: callout.width, sum: callout.x - callout.width / 2 };
    for (;;) {
      run.left = Math.max(Math.min(run.sum / run.members.length, right - run.width), left);
      const last = runs.at(-1);
      if (!last || last.left + last.width <= run.left) break;
      runs.pop();
      const sum = last.sum + run.sum - run.members.length * last.width;
      run = { members: [...last.members, ...run.members], width: last.width + run.width, sum };
    }
    runs.push(run);
  }
  return runs;
}

/** Writes each `{label, x, colour}` below `top`, with a line to its place, if there is room. */
function writeCallouts(context, labels, left, right, top) {
  const widthOf = (label) => textWidth(context, label, SMALLEST_TYPE) + CALLOUT_GAP;
  const callouts = labels.map((each) => ({ ...each, width: widthOf(each.label) }));
  if (callouts.reduce((sum, { width }) => sum + width, 0) > right - left) {
    writeCentred(context, "Zoom in to read the phones", left, right, top + CALLOUT_HEIGHT / 2);
    return;
  }
  Object.assign(context, { textAlign: "center", strokeStyle: "#8a939f", lineWidth: 1 });
  context.beginPath();
  for (const run of crowd(callouts, left, right)) {
    let edge = run.left;
    for (const { label, x, colour, width } of run.members) {
      context.moveTo(x, top - 8);
      context.lineTo(x, top);
      context.lineTo(edge + width / 2, top + 9);
      context.fillStyle = colour;
      context.fillText(label, edge + width / 2, top + 17);
      edge += width;
    }
  }
  context.stroke();
}
