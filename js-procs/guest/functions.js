// Drives scalar functions and aggregates over rows.
import { hooks } from './hooks.js';
import { CELL, host } from './host.js';
import { preparedCell } from './prepare.js';

const compile = Function;
let states = [];

function sendPrepared(value) {
  host(CELL, preparedCell(value, 'the result'), true);
}

/** A loop that is made for a number of arguments needs no list of them per row. `$cells` stands for row i's. */
function loopOf(arity, parameters, statement) {
  const columns = Array.from({ length: arity }, (_, index) => `c${index}`);
  const locals = columns.map((column, index) => `var ${column} = columns[${index}];`).join('');
  const body = statement.replace('$cells', columns.map((column) => `${column}[i]`).join());
  return compile(
    `rows, columns, ${parameters}`,
    `'use strict'; ${locals} for (var i = 0, value; i < rows; i++) ${body}`,
  );
}

const makeCallLoop = (arity) =>
  loopOf(arity, 'body, host, sendPrepared', `if (host(${CELL}, value = body($cells), false)) sendPrepared(value)`);
const makeAddLoop = (arity) =>
  loopOf(
    arity,
    'groups, states, add',
    'if ((value = add(states[groups[i]], $cells)) !== undefined) states[groups[i]] = value',
  );

// The usual loops are made now, before the snapshot, so that no statement pays for them.
const callLoops = [0, 1, 2, 3].map(makeCallLoop);
const addLoops = [0, 1, 2].map(makeAddLoop);

export function call(rows, columns) {
  callLoops[columns.length] ??= makeCallLoop(columns.length);
  callLoops[columns.length](rows, columns, hooks.default, host, sendPrepared);
}

function makeStates(count) {
  const { init } = hooks;
  while (states.length < count) states.push(init?.() ?? null);
}

export function add(rows, columns, groups, groupCount) {
  makeStates(groupCount);
  addLoops[columns.length] ??= makeAddLoop(columns.length);
  addLoops[columns.length](rows, columns, groups, states, hooks.add);
}

export function take(groupCount) {
  makeStates(groupCount);
  const taken = states;
  const { result } = hooks;
  states = [];
  for (let group = 0; group < groupCount; group++) {
    const value = result ? result(taken[group]) : taken[group];
    taken[group] = null;
    if (host(CELL, value, false)) sendPrepared(value);
  }
}
