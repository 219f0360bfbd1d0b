// Writes Praat's long text format, as htkseg does.
/* exported formatTextGrid */

function formatTextGrid(grid) {
  const quoted = (text) => `"${text.replaceAll('"', '""')}"`;
  // Several readers misread an exponent.
  const number = (time) => (String(time).includes("e") ? time.toFixed(20) : String(time));
  const span = (indent, start, end) => [
    `${indent}xmin = ${number(start)} `,
    `${indent}xmax = ${number(end)} `,
  ];
  const indent = " ".repeat(12);
  const lines = ['File type = "ooTextFile"', 'Object class = "TextGrid"', ""];
  lines.push(...span("", grid.start, grid.end), "tiers? <exists> ");
  lines.push(`size = ${grid.tiers.length} `, "item []: ");
  grid.tiers.forEach((tier, position) => {
    const noun = tier.points ? "points" : "intervals";
    lines.push(
      `    item [${position + 1}]:`,
      `        class = "${tier.points ? "TextTier" : "IntervalTier"}" `,
      `        name = ${quoted(tier.name)} `,
      ...span("        ", grid.start, grid.end),
      `        ${noun}: size = ${tier.items.length} `,
    );
    tier.items.forEach(({ start, end, label }, index) => {
      lines.push(
        `        ${noun} [${index + 1}]:`,
        ...(tier.points ? [`${indent}number = ${number(start)} `] : span(indent, start, end)),
        `${indent}${tier.points ? "mark" : "text"} = ${quoted(label)} `,
      );
    });
  });
  return `${lines.join("\n")}\n`;
}
