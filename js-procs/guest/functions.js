// Drives scalar functions and aggregates over rows.
import { withArguments, withConstants, withResult } from './arguments.js';
import { hooks } from './hooks.js';
import { CELL, host, request } from './host.js';
import { preparedCell } from './prepare.js';
import { describe } from './show.js';

const compile = Function;
let states = [];

function sendPrepared(value) {
  host(CELL, preparedCell(value, 'the result'), true);
}

function fail(row, thrown) {
  request('rowFailed', [`${row}`, ...describe(thrown)]);
}

/** A loop that is made for a number of arguments needs no list of them per row. `$cells` stands for row i's. */
function loopOf(arity, parameters, statement) {
  const columns = Array.from({ length: arity }, (_, index) => `c${index}`);
  const locals = columns.map((column, index) => `var ${column} = columns[${index}];`).join('');
  const body = statement.replace('$cells', columns.map((column) => `${column}[i]`).join());
  const loop = `try { for (; i < rows; i++) ${body} } catch (thrown) { fail(i, thrown) }`;
  return compile(
    `rows, columns, fail, ${parameters}`,
    `'use strict'; ${locals} for (var i = 0, value; i < rows; i++) ${loop}`,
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

export function call(rows, varying, constants) {
  const columns = withConstants(rows, varying, constants);
  callLoops[columns.length] ??= makeCallLoop(columns.length);
  callLoops[columns.length](rows, columns, fail, withResult(withArguments(hooks.default, 0)), host, sendPrepared);
}

function makeStates(count) {
  const { init } = hooks;
  while (states.length < count) states.push(init?.() ?? null);
}

export function add(rows, varying, constants, groups, groupCount) {
  const columns = withConstants(rows, varying, constants);
  makeStates(groupCount);
  addLoops[columns.length] ??= makeAddLoop(columns.length);
  addLoops[columns.length](rows, columns, fail, groups, states, withArguments(hooks.add, 1));
}

export function take(groupCount) {
  makeStates(groupCount);
  const taken = states;
  const result = withResult(hooks.result ?? ((state) => state));
  states = [];
  for (let group = 0; group < groupCount; group++) {
    try {
      const value = result(taken[group]);
      taken[group] = null;
      if (host(CELL, value, false)) sendPrepared(value);
    } catch (thrown) {
      fail(group, thrown);
    }
  }
}
