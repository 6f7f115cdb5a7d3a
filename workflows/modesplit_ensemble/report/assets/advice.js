// The controls for the tolerance and the measure. They decide nothing: control.py lists the
// answer for every tolerance, and this looks it up.
const advice = readData("advice");
const asked = { tolerance: advice.tolerance, measure: advice.measures.find(({ name }) => name === advice.measure) };
const controlsOf = (name) => [...document.querySelectorAll(`.question [name=${name}]`)];
const scatter = document.getElementById("scatter");

function currentRung() {
  return asked.measure.rungs.findLast(({ least }) => least <= asked.tolerance) ?? asked.measure.rungs[0];
}

function showScatter() {
  if (scatter) drawScatter(scatter, advice, asked.measure, asked.tolerance, currentRung().recommended);
}

function showAnswer() {
  const { tolerance, measure } = asked, rung = currentRung();
  const isDefault = tolerance === advice.tolerance && measure.name === advice.measure;
  const sentences = isDefault ? advice.answer : rung.answer.map((n) => advice.sentences[n]);
  const answer = document.getElementById("answer");
  answer.classList.toggle("none", !rung.recommended.length);
  answer.querySelector(".lead").replaceChildren(
    ...sentences.flatMap((text) => [element("span", {}, text.replaceAll(advice.token, general(tolerance))), " "]),
  );
  const labels = rung.recommended.map((n) => advice.choices[n].label).filter(Boolean);
  answer.querySelector(".settings").replaceChildren(...labels.map((label) => element("span", {}, label)));
  document.getElementById("reasons").hidden = !isDefault;
  document.getElementById("moved").hidden = isDefault;
  document.getElementById("command").textContent =
    `modesplit recommend . --tolerance ${tolerance} --measure ${measure.name}`;
  markAdvice((n) => {
    if (rung.recommended.includes(n)) return "recommended";
    if (measure.errors[n] === null) return "";
    return advice.choices[n].objection ? "excluded" : measure.errors[n] <= tolerance ? "qualifies" : "";
  });
  showScatter();
}

// The slider spans the tolerances at which the answer changes.
function showControls(source) {
  const steps = [advice.tolerance, ...asked.measure.rungs.map(({ least }) => least).filter((least) => least > 0)];
  const min = Math.floor(Math.log10(Math.min(...steps)) - 0.1), max = Math.ceil(Math.log10(Math.max(...steps)) + 0.1);
  const others = (name) => controlsOf(name).filter((control) => control !== source);
  for (const slider of others("decades")) Object.assign(slider, { min, max, value: Math.log10(asked.tolerance) });
  for (const box of others("tolerance")) Object.assign(box, { value: asked.tolerance, ariaInvalid: "false" });
  for (const chooser of others("measure")) chooser.value = asked.measure.name;
}

function ask(changes, source) {
  Object.assign(asked, changes);
  showControls(source);
  showAnswer();
}

for (const question of document.querySelectorAll(".question")) {
  question.addEventListener("input", ({ target }) => {
    if (target.name === "measure") return ask({ measure: advice.measures[target.selectedIndex] }, target);
    if (target.name === "decades") return ask({ tolerance: Number((10 ** target.value).toPrecision(2)) }, target);
    const tolerance = Number(target.value), isValid = tolerance > 0 && tolerance < Infinity;
    target.ariaInvalid = String(!isValid);
    if (isValid) ask({ tolerance }, target);
  });
}
const defaults = { ...asked };
document.getElementById("reset").addEventListener("click", () => ask(defaults));
addEventListener("resize", showScatter);
ask({});
