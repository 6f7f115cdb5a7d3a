// Saving a figure, and showing it at its full size on a narrow screen.
function fileOf(figure) {
  const picture = figure.querySelector("img, svg, canvas");
  if (picture.matches("canvas")) return [picture.toDataURL("image/png"), "png"];
  if (picture.matches("img")) return [picture.src, picture.src.startsWith("data:image/png") ? "png" : "svg"];
  const text = new XMLSerializer().serializeToString(picture);
  return [`data:image/svg+xml;charset=utf-8,${encodeURIComponent(text)}`, "svg"];
}

document.addEventListener("click", ({ target }) => {
  const figure = target.closest("figure");
  if (target.matches("button.save")) {
    const [href, extension] = fileOf(figure);
    element("a", { href, download: `${figure.dataset.name}.${extension}` }).click();
  } else if (target.matches("button.enlarge")) {
    target.setAttribute("aria-pressed", figure.classList.toggle("enlarged"));
  }
});
