// The page's building blocks. Users' text only ever becomes text nodes.

function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  for (const child of children.flat()) {
    if (child !== null && child !== undefined && child !== false) node.append(child);
  }
  return node;
}

const isNumber = Number.isFinite;
const sum = (values) => values.reduce((total, value) => total + value, 0);
const least = (values) => values.reduce((a, b) => Math.min(a, b), Infinity);
const most = (values) => values.reduce((a, b) => Math.max(a, b), -Infinity);
const percent = (share) => (isNumber(share) ? `${(100 * share).toFixed(1)}%` : '–');

const WHOLE = new Intl.NumberFormat('en', {maximumFractionDigits: 0});
const FRACTION = new Intl.NumberFormat('en', {maximumSignificantDigits: 4});

function spell(value) {
  if (isNumber(value)) return (Math.abs(value) >= 1000 ? WHOLE : FRACTION).format(value);
  return String(value ?? '–');
}

const row = (...cards) => element('div', {className: 'row'}, ...cards);
const note = (text) => element('p', {}, text);
const warning = (text) => element('p', {className: 'warning'}, text);
const figure = (label, value) => element('div', {className: 'figure'}, label, element('b', {}, value));

function heading(kind, title, subtitle) {
  document.title = `${title} - linxsim ${kind}`;
  return element(
      'header', {}, element('div', {className: 'brand'}, `linxsim ${kind}`), element('h1', {}, title),
      note(subtitle));
}

function card(title, explanation, ...content) {
  return element('section', {className: 'card'}, element('h3', {}, title), note(explanation), ...content);
}

function foldedCard(title, ...content) {
  return element('details', {className: 'card'}, element('summary', {}, title), ...content);
}

// A cell is a value, or a node.
function table(headings, rows) {
  const line = (tag, cells) =>
      element('tr', {}, cells.map((cell) => element(tag, {}, cell instanceof Node ? cell : spell(cell))));
  return element(
      'div', {className: 'scroll'},
      element(
          'table', {}, element('thead', {}, line('th', headings)),
          element('tbody', {}, rows.map((cells) => line('td', cells)))));
}

// Calls `onChange` with the index of the choice.
function selector(label, choices, chosen, onChange) {
  const options =
      choices.map((choice, index) => element('option', {selected: index === chosen}, spell(choice)));
  const select = element('select', {name: label, onchange: () => onChange(select.selectedIndex)}, options);
  return element('label', {}, label, select);
}
