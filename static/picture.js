// A chart as a picture, with its title, settings and source, all read from the page.

const PICTURE = { width: 1000, margin: 28, scale: 2, ink: "#1b2630", soft: "#4d5a66" };

function wordsAround(element) {
  const before = (selector) =>
    [...document.querySelectorAll(selector)]
      .filter((each) => each.compareDocumentPosition(element) & Node.DOCUMENT_POSITION_FOLLOWING)
      .filter((each) => each.offsetParent && each.textContent.trim())
      .at(-1)?.textContent;
  const provenance = document.querySelector(".tbdx-provenance")?.textContent;
  return {
    title: before(".tbdx-heading, .tbdx-headline"),
    footer: provenance ?? [before(".tbdx-caveat"), "tbdx"].filter(Boolean).join(" "),
  };
}

function brokenIntoLines(context, text, font) {
  context.font = font;
  const lines = [];
  for (const word of (text ?? "").trim().split(/[ \n]+/)) {
    const longer = lines.length ? `${lines.at(-1)} ${word}` : null;
    if (longer && context.measureText(longer).width <= PICTURE.width) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return lines;
}

// `drawn(width, scale)` gives the chart as an image or a canvas, in light colours.
function addPictureButton(parent, element, drawn) {
  const button = Object.assign(document.createElement("button"), { className: "tbdx-picture" });
  button.onclick = () => savePicture(element, drawn);
  return parent.appendChild(button);
}

async function savePicture(element, drawn) {
  const { width, margin, scale, ink, soft } = PICTURE;
  const image = await drawn(width, scale);
  const height = image.height / scale;

  const canvas = document.createElement("canvas");
  const context = canvas.getContext("2d");
  const { title, footer } = wordsAround(element);
  const block = (text, size, weight, colour) => {
    const font = `${weight} ${size}px sans-serif`;
    return brokenIntoLines(context, text, font).map((line) => ({ line, font, colour, height: size * 1.4 }));
  };
  const rows = [
    ...block(title, 22, 600, ink),
    ...block(element.getAttribute("aria-label"), 15, 400, soft),
    { image, height: height + 30 },
    ...block(footer, 13, 400, soft),
  ];
  canvas.width = (width + 2 * margin) * scale;
  canvas.height = (rows.reduce((sum, row) => sum + row.height, 0) + 2 * margin) * scale;
  context.scale(scale, scale);
  Object.assign(context, { fillStyle: "white", textBaseline: "top" });
  context.fillRect(0, 0, canvas.width, canvas.height);
  let top = margin;
  for (const row of rows) {
    if (row.image) context.drawImage(row.image, margin, top + 15, width, height);
    else Object.assign(context, { font: row.font, fillStyle: row.colour }).fillText(row.line, margin, top);
    top += row.height;
  }
  const href = URL.createObjectURL(await new Promise((done) => canvas.toBlob(done)));
  Object.assign(document.createElement("a"), { href, download: "tbdx-chart.png" }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
