// Drives a procedure's hooks over rows and groups.
import { hooks } from './hooks.js';
import { host, ROW, request } from './host.js';
import { preparedRow } from './prepare.js';
import { tell } from './show.js';
import { isTyped, readersOf } from './typed.js';
import { TypedRows } from './typed-rows.js';

let ctx;
let inputNames;
let keyNames;
let outputNames;
/** Each output column's index by its name, and -1 for the input's other names. */
let layout;
let key;
let isStopped = false;
let typeNames;
let typedRows;

/** Only under TYPED VALUES. */
export function procedureTypes(columns, args) {
  typeNames = { columns, args };
}

function setOutputNames(names) {
  outputNames = names;
  layout = Object.fromEntries([...inputNames.map((name) => [name, -1]), ...names.map((name, index) => [name, index])]);
  typedRows?.setOutputTypes(request('outputTypes', []));
}

function emit(row) {
  if (host(ROW, row, false, layout)) host(ROW, preparedRow(row, outputNames, layout), true, layout);
}

function emitTyped(row) {
  if (!typedRows.sendsJson) emit(row);
  else host(ROW, preparedRow(row, outputNames, layout, typedRows.preparerOf(row, outputNames)), true, layout);
}

function output(columns) {
  const isColumn = (column) => ['string', 'number'].includes(typeof column?.name) && typeof column.type === 'string';
  if (!Array.isArray(columns) || !Array.from(columns).every(isColumn)) {
    throw new TypeError("ctx.output takes a list of columns such as { name: 'total', type: 'DOUBLE' }");
  }
  const texts = columns.flatMap(({ name, type }) => [String(name), type]);
  setOutputNames(request('output', texts));
}

function keyOf(row) {
  let made = {};
  for (let index = 0; index < keyNames.length; index++) {
    const name = keyNames[index];
    const value = row[name] instanceof Uint8Array ? row[name].slice() : row[name];
    if (name === '__proto__') made = { ...made, [name]: value };
    else made[name] = value;
  }
  return made;
}

function endGroup() {
  const ended = key;
  key = undefined;
  if (ended) hooks.endGroup?.(ctx, ended);
}

function columnOf(name, type, [nullable, database, table, originalName]) {
  return {
    name,
    type,
    nullable: nullable === 'true',
    database: database || null,
    table: table || null,
    originalName: originalName || null,
  };
}

export function open(names, types, details, partition, args) {
  inputNames = names;
  keyNames = Array.from(partition, (index) => names[index]);
  typedRows = isTyped ? new TypedRows(names, typeNames.columns) : undefined;
  const readers = isTyped ? readersOf(typeNames.args) : [];
  setOutputNames(names);
  ctx = {
    args: args.map(([cell], index) => (readers[index] ? readers[index](cell) : cell)),
    columns: names.map((name, index) => columnOf(name, types[index], details.slice(4 * index, 4 * index + 4))),
    output,
    emit: isTyped ? emitTyped : emit,
    warn: (...values) => tell('warn', values),
    stop() {
      isStopped = true;
    },
  };
  hooks.init?.(ctx);
}

export function push(count, rows, groupStarts) {
  const context = ctx;
  const { row: hook } = hooks;
  const typedHook = hook && typedRows && ((_, row) => hook(context, typedRows.readRow(row)));
  const onRow = typedHook ?? hook ?? ((_, row) => emit(row));
  let i = 0;
  for (let group = 0; ; group++) {
    const end = groupStarts[group] ?? count;
    for (; i < end && !isStopped; i++) onRow(context, rows[i]);
    if (isStopped || end === count) break;
    endGroup();
    if (isStopped) break;
    key = keyOf(rows[i]);
    typedRows?.readKey(key);
    hooks.beginGroup?.(context, key);
  }
  return !isStopped;
}

export function finish() {
  endGroup();
  hooks.finish?.(ctx);
}
