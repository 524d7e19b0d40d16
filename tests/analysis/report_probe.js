// Appended to a report by report_test.c: uses every control, then writes what it saw into the document.
{
  /** @type {string[]} */
  const seen = [];
  const canvases = () => [...document.querySelectorAll("canvas")];
  /** @param {HTMLCanvasElement} canvas */
  const isPainted = (canvas) => {
    const blank = Object.assign(document.createElement("canvas"), { width: canvas.width, height: canvas.height });
    return canvas.toDataURL() !== blank.toDataURL();
  };
  seen.push(`painted ${canvases().filter(isPainted).length} of ${canvases().length}`);

  const slider = document.querySelector("input[type=range]");
  if (slider) {
    const pictures = ["0", "20", "40"].map((value) => {
      slider.value = value;
      slider.dispatchEvent(new Event("input"));
      return canvases()[0].toDataURL();
    });
    seen.push(`maps ${new Set(pictures).size}`);
    const { clientWidth, clientHeight } = canvases()[0];
    const { left, top } = canvases()[0].getBoundingClientRect();
    for (let x = 0; x < clientWidth && document.querySelector(".tip").hidden; x += 5)
      canvases()[0].dispatchEvent(new MouseEvent("mousemove", { clientX: left + x, clientY: top + clientHeight / 2 }));
    seen.push(`tip ${document.querySelector(".tip").textContent.split("\n")[0]}`);
  }

  for (let i = 0; i < document.querySelectorAll("select").length; i++) {
    const select = document.querySelectorAll("select")[i];
    select.selectedIndex = (select.selectedIndex + 1) % select.length;
    select.dispatchEvent(new Event("change"));
  }
  seen.push(`blank ${canvases().filter((canvas) => !isPainted(canvas)).length}`);
  seen.push(`outside ${document.querySelectorAll("img, [src], [href]").length + performance.getEntriesByType("resource").length}`);
  document.body.append(["PROBE", ...seen, ""].join("; "));
}
