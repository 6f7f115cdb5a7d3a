// What the page's scripts share. They are joined into one module, this file first.
const INK = "#1f2933", GREY = "#7b8794", WARNING = "#8f2d00";

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function readData(id) {
  return JSON.parse(document.getElementById(id).textContent);
}

// A number as Python's %g writes it.
function general(value, digits = 6) {
  const [mantissa, exponent] = value.toExponential(digits - 1).split("e").map(Number);
  if (exponent >= -4 && exponent < digits) return String(Number(value.toPrecision(digits)));
  return `${mantissa}e${exponent < 0 ? "-" : "+"}${String(Math.abs(exponent)).padStart(2, "0")}`;
}

function linear([low, high], from, to) {
  return (value) => from + ((to - from) * (value - low)) / (high - low);
}
