// The report of one run.

const SYMBOLS_SHOWN = 10;

function endingWarning(stats, name = 'The run') {
  if (stats.exit_code === 0) return null;
  return warning(
      `${name} ended with status ${stats.exit_code}: ${stats.end.message || 'the guest\'s exit code'}`);
}

function windowText(stats) {
  if (!stats.window.warm) return 'nothing: the run ended before its warm-up did';
  if (stats.window.regions) return 'the region that the firmware marks';
  return stats.run.warmup || stats.run.fast_forward ? 'what follows the warm-up' : 'the whole run';
}

function rankedCauses(stats) {
  const cycles = cyclesByCause(stats);
  return CAUSES.map(({label, colour}, cause) => ({label, colour, cycles: cycles[cause]}))
      .filter((cause) => cause.cycles > 0)
      .sort((a, b) => b.cycles - a.cycles);
}

function breakdownCard(causes) {
  const total = sum(causes.map((cause) => cause.cycles));
  const column = (member) => causes.map((cause) => cause[member]);
  return card(
      'Where the cycles went', 'Each retire slot of the window has exactly one cause.',
      total ? rankedBars(
                  'Cycle breakdown', column('label'), column('cycles'), column('colour'),
                  (cycles) => percent(cycles / total)) :
              note(NO_TIMING));
}

function symbolsCard({profile}) {
  const total = sum(profile.symbols.map((symbol) => symbol.cycles));
  const hottest = profile.symbols.slice(0, SYMBOLS_SHOWN);
  return card(
      'Hot symbols',
      profile.exact ? 'Cycles of the window, counted exactly.' :
                      'Cycles of the window, estimated from samples; --profile counts them exactly.',
      total ? rankedBars(
                  'Hot symbols', hottest.map((symbol) => symbol.name), hottest.map((symbol) => symbol.cycles),
                  '#2f6fd0', (cycles) => percent(cycles / total)) :
              note('The profile is empty.'));
}

// Nothing for a run that used no engine. Release 1.0 did not count the share of the peak.
function enginesCard({rates}) {
  const engines = [...ENGINE_COLOURS.keys()].filter((name) => rates[`engine.${name}.utilization`] > 0);
  if (!engines.length) return null;
  const bars = (label, rate, colour) => ({
    label,
    data: engines.map((name) => 100 * rates[`engine.${name}.${rate}`]),
    backgroundColor: colour,
    borderRadius: 3,
  });
  const datasets = [bars('Busy', 'utilization', GREY), bars('Share of peak', 'peak_share', '#2f6fd0')];
  const describe = (item) => `${item.dataset.label}: ${percent(item.raw / 100)}`;
  return card(
      'Use of the engines',
      'Busy is the time that blocks occupy an engine; the share of peak is its work over its peak rate.',
      plot('Use of the engines', 100 + 36 * engines.length, {
        type: 'bar',
        data: {
          labels: engines.map((name) => name.toUpperCase()),
          datasets: datasets.filter((dataset) => dataset.data.some(isNumber))
        },
        options: {
          indexAxis: 'y',
          scales: {x: titled('% of the window', {min: 0, max: 100}), y: {grid: {display: false}}},
          plugins: {tooltip: {callbacks: {label: describe}}},
        },
      }));
}

// A step for each sample that ran in cycle mode, against cycles or instructions.
function overTime(samples, against, valueOf) {
  const points = [];
  let x = 0;
  (samples[against] ?? []).forEach((length, index) => {
    const y = samples['pipeline.cycles'][index] > 0 ? valueOf(index) : null;
    if (length > 0) points.push({x, y}, {x: (x += length), y});
  });
  return points;
}

function ipcOverTime(samples, against) {
  const fastPart = (index) => samples['pipeline.cycles'][index] < samples.cycles[index];
  return overTime(
      samples, against, (i) => (fastPart(i) ? null : samples.instructions[i] / samples.cycles[i]));
}

function timePlot(name, datasets, against, y) {
  if (!datasets.some((dataset) => dataset.data.some((point) => point.y !== null))) return note(NO_TIMING);
  return plot(name, 270, {
    type: 'line',
    data: {datasets},
    options: {
      elements: {point: {radius: 0}, line: {borderWidth: 1.5}},
      interaction: {mode: 'nearest', axis: 'x', intersect: false},
      scales: {x: titled(against, {type: 'linear', bounds: 'data', ticks: {includeBounds: false}}), y},
      plugins: {legend: {display: datasets.length > 1}},
    },
  });
}

function ipcCard({samples}) {
  const dataset = {
    label: 'IPC',
    data: ipcOverTime(samples, 'cycles'),
    fill: true,
    borderColor: '#2f6fd0',
    backgroundColor: '#2f6fd022'
  };
  return card(
      'IPC over time', 'Of the whole run.',
      timePlot('IPC over time', [dataset], 'cycles', titled('IPC', {min: 0})));
}

function causesOverTimeCard({samples}) {
  const slots = (cause, index) => cause.slots((name) => samples[name]?.[index]);
  const all = (index) => sum(CAUSES.map((cause) => slots(cause, index)));
  const datasets =
      CAUSES
          .map((cause) => ({
                 label: cause.label,
                 backgroundColor: cause.colour,
                 borderWidth: 0,
                 fill: true,
                 data: overTime(samples, 'cycles', (index) => (100 * slots(cause, index)) / all(index)),
               }))
          .filter((dataset) => dataset.data.some((point) => point.y > 0));
  // Stacked here, since Chart.js cannot stack two points that share an x.
  datasets.forEach((dataset, above) => dataset.data.forEach((point, index) => {
    if (above && point.y !== null) point.y += datasets[above - 1].data[index].y;
  }));
  return card(
      'Causes over time', 'Of the whole run.',
      timePlot('Causes over time', datasets, 'cycles', titled('% of retire slots', {min: 0, max: 100})));
}

function runReport({data: stats}) {
  const causes = rankedCauses(stats);
  const bottleneck = causes.find((cause) => cause.label !== 'Retiring');
  const engines = enginesCard(stats);
  const listing = (title, values) => foldedCard(title, table(['Name', 'Value'], Object.entries(values)));
  return [
    heading(
        'run', stats.run.files.join(', ') || 'checkpoint',
        `${spell(stats.instructions)} instructions in ${spell(stats.cycles)} cycles, in ${
            stats.run.mode} mode. ` +
            `The window is ${windowText(stats)}.`),
    endingWarning(stats),
    row(figure('Cycles in the window', spell(stats.counters.cycles)),
        figure('Instructions in the window', spell(stats.counters.instructions)),
        figure('IPC', spell(stats.rates.ipc)), figure('Largest loss', spell(bottleneck?.label))),
    row(breakdownCard(causes), symbolsCard(stats)),
    row(timelineCard(stats)),
    engines && row(engines),
    row(ipcCard(stats), causesOverTimeCard(stats)),
    row(listing('Rates', stats.rates)),
    row(listing('Counters', stats.counters)),
    row(listing('Parameters', stats.config)),
  ];
}
