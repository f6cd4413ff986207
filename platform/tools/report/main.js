// Chooses the kind of report from what the page holds.

function drawReport(main) {
  const inputs = [...document.querySelectorAll('script[type="application/json"]')].map(
      (script) => ({name: script.dataset.name, data: JSON.parse(script.textContent)}));
  declareCauses(inputs.flatMap(({data}) => data.points ?? [data]));
  if (inputs[0].data.points) return drawSweepReport(main, inputs[0]);
  return show(main, inputs.length === 2 ? differenceReport(...inputs) : runReport(inputs[0]));
}

try {
  drawReport(document.querySelector('main'));
} catch (error) {
  document.querySelector('main').prepend(warning(`The data cannot be drawn: ${error.message}`));
  throw error;
}
