// The report of two runs: what changed from A to B.

const signed = (value, text) => (value > 0 ? '+' : '') + text;

function relativeChange(a, b) {
  if (a === b) return '0%';
  return isNumber(a) && isNumber(b) && a !== 0 ? signed(b - a, percent((b - a) / a)) : '–';
}

// The members that differ between two objects.
function changesTable(a, b, whenEqual) {
  const names = [...new Set([...Object.keys(a), ...Object.keys(b)])].filter(
      (name) => String(a[name]) !== String(b[name]));
  if (!names.length) return note(whenEqual);
  return table(
      ['Name', 'A', 'B', 'Change'],
      names.map((name) => [name, a[name], b[name], relativeChange(a[name], b[name])]));
}

function changeFigure(label, a, b, betterSign) {
  const verdict = Math.sign(b - a) * betterSign;
  const node = figure(`${label}: ${spell(a)} → ${spell(b)}`, relativeChange(a, b));
  node.lastChild.className = verdict > 0 ? 'better' : verdict < 0 ? 'worse' : '';
  return node;
}

// `changes` are {label, colour, cycles}; the largest are shown.
function changeBars(name, changes) {
  const shown = changes.filter((change) => change.cycles !== 0)
                    .sort((x, y) => Math.abs(y.cycles) - Math.abs(x.cycles))
                    .slice(0, SYMBOLS_SHOWN);
  if (!shown.length) return note('There is no difference.');
  const column = (member) => shown.map((change) => change[member]);
  return rankedBars(
      name, column('label'), column('cycles'), column('colour'), (cycles) => signed(cycles, spell(cycles)));
}

function causeChanges(a, b) {
  const [before, after] = [a, b].map(cyclesByCause);
  return CAUSES.map(({label, colour}, cause) => ({label, colour, cycles: after[cause] - before[cause]}));
}

function symbolChanges(a, b) {
  const changes = new Map();
  for (const [stats, sign] of [[a, -1], [b, 1]]) {
    for (const {name, cycles} of stats.profile.symbols)
      changes.set(name, (changes.get(name) ?? 0) + sign * cycles);
  }
  return [...changes].map(([label, cycles]) => ({label, cycles, colour: cycles > 0 ? '#dc5a4e' : '#4ca66a'}));
}

function differenceReport(first, second) {
  const [a, b] = [first.data, second.data];
  const ipc = (label, stats, colour) => ({
    label,
    data: ipcOverTime(stats.samples, 'instructions'),
    borderColor: colour,
    backgroundColor: colour
  });
  const settings = (stats) => ({...stats.run, ...stats.config});
  return [
    heading(
        'difference', `${first.name} → ${second.name}`,
        `A is ${first.name} and B is ${second.name}. Figures are of each run's window.`),
    endingWarning(a, 'A'),
    endingWarning(b, 'B'),
    row(changeFigure('Cycles', a.counters.cycles, b.counters.cycles, -1),
        changeFigure('Instructions', a.counters.instructions, b.counters.instructions, 0),
        changeFigure('IPC', a.rates.ipc, b.rates.ipc, 1)),
    row(card(
            'What was changed', 'Options and parameters that differ.',
            changesTable(settings(a), settings(b), 'The runs had the same program and settings.')),
        card(
            'Where the cycles went', 'Each retire slot has exactly one cause.',
            stackedCauses('Cycle breakdown', 190, ['A', 'B'], [a, b], {indexAxis: 'y'}))),
    row(card(
            'Change by cause', 'Cycles of B less those of A.',
            changeBars('Change by cause', causeChanges(a, b))),
        card(
            'Change by symbol',
            a.profile.exact && b.profile.exact ? 'Cycles of B less those of A.' :
                                                 'Estimated from samples; --profile counts them exactly.',
            changeBars('Change by symbol', symbolChanges(a, b)))),
    row(card(
        'IPC over time', 'Of the whole runs, against instructions so that the same work lines up.',
        timePlot(
            'IPC over time', [ipc('A', a, '#2f6fd0'), ipc('B', b, '#e8743b')], 'instructions',
            titled('IPC', {min: 0})))),
    row(card('Rates that differ', '', changesTable(a.rates, b.rates, 'None.')),
        card('Counters that differ', '', changesTable(a.counters, b.counters, 'None.'))),
  ];
}
