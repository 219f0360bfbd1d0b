// Hands corrected TextGrids to the browser as downloads. Each function returns what to tell the user.
/* global formatTextGrid, zipOf */
/* exported saveOne, saveCorrected */

function download(name, blob) {
  const link = Object.assign(document.createElement("a"), { download: name });
  link.href = URL.createObjectURL(blob);
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

function saveOne(recording) {
  // As plain text, some browsers would add .txt to the name.
  const blob = new Blob([formatTextGrid(recording.grid)], { type: "application/octet-stream" });
  download(recording.path.split("/").pop(), blob);
  recording.store.unkept.delete(recording.key);
  return `Downloaded. Put it at ${recording.path} in the folder that you give to --labels.`;
}

/** Leaves out what nobody has looked at, which --labels would take for the truth. */
function saveCorrected(recordings) {
  const corrected = recordings.filter((recording) => recording.edited || recording.checked);
  if (!corrected.length) return "Nothing to save yet: correct something, or tick Checked.";
  download("corrected.zip", zipOf(corrected.map((each) => [each.path, formatTextGrid(each.grid)])));
  for (const recording of corrected) recording.store.unkept.delete(recording.key);
  return `Downloaded corrected.zip (${corrected.length} edited or checked). Give it to --labels.`;
}
