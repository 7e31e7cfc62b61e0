/** Every error that rowhook raises: MySQL's number and SQLSTATE. */
const ERRORS = {
  cannotCreateTable: [1005, 'HY000'],
  databaseExists: [1007, 'HY000'],
  dropUnknownDatabase: [1008, 'HY000'],
  fileNotFound: [1017, 'HY000'],
  cannotReadFile: [1024, 'HY000'],
  cannotWriteFile: [1026, 'HY000'],
  outOfMemory: [1037, 'HY001'],
  tooManyConnections: [1040, '08004'],
  outOfResources: [1041, 'HY000'],
  badHandshake: [1043, '08S01'],
  databaseAccessDenied: [1044, '42000'],
  accessDenied: [1045, '28000'],
  noBinaryLog: [1381, 'HY000'],
  noDatabase: [1046, '3D000'],
  unknownCommand: [1047, '08S01'],
  badNull: [1048, '23000'],
  unknownDatabase: [1049, '42000'],
  tableExists: [1050, '42S01'],
  dropUnknownTable: [1051, '42S02'],
  ambiguousColumn: [1052, '23000'],
  serverShutdown: [1053, '08S01'],
  unknownColumn: [1054, '42S22'],
  notGroupedBy: [1055, '42000'],
  cannotGroupOn: [1056, '42000'],
  nameTooLong: [1059, '42000'],
  duplicateColumn: [1060, '42S21'],
  duplicateKeyName: [1061, '42000'],
  duplicateEntry: [1062, '23000'],
  wrongColumnSpecifier: [1063, '42000'],
  syntax: [1064, '42000'],
  emptyQuery: [1065, '42000'],
  duplicateAlias: [1066, '42000'],
  invalidDefault: [1067, '42000'],
  multiplePrimaryKeys: [1068, '42000'],
  unknownKeyColumn: [1072, '42000'],
  columnLength: [1074, '42000'],
  wrongAutoKey: [1075, '42000'],
  dropAllColumns: [1090, '42000'],
  cannotDrop: [1091, '42000'],
  unknownThread: [1094, 'HY000'],
  noTables: [1096, 'HY000'],
  tableNotLocked: [1100, 'HY000'],
  wrongDatabaseName: [1102, '42000'],
  wrongTableName: [1103, '42000'],
  unknown: [1105, 'HY000'],
  unknownProcedure: [1106, '42000'],
  procedureArgumentCount: [1107, '42000'],
  procedureArgument: [1108, 'HY000'],
  unknownTableIn: [1109, '42S02'],
  columnTwice: [1110, '42000'],
  misplacedAggregate: [1111, 'HY000'],
  unknownCharset: [1115, '42000'],
  tooManyTables: [1116, 'HY000'],
  tooManyColumns: [1117, 'HY000'],
  udfInitFailed: [1123, 'HY000'],
  udfPath: [1124, 'HY000'],
  routineExists: [1125, 'HY000'],
  udfLibrary: [1126, 'HY000'],
  udfSymbol: [1127, 'HY000'],
  hostNotAllowed: [1130, 'HY000'],
  valueCount: [1136, '21S01'],
  cannotReopen: [1137, 'HY000'],
  badRegexp: [1139, '42000'],
  notAggregated: [1140, '42000'],
  tableAccessDenied: [1142, '42000'],
  columnAccessDenied: [1143, '42000'],
  unknownTable: [1146, '42S02'],
  packetTooLarge: [1153, '08S01'],
  networkRead: [1158, '08S01'],
  networkTimeout: [1159, '08S01'],
  wrongColumnName: [1166, '42000'],
  tooManyRows: [1172, '42000'],
  unsafeUpdate: [1175, 'HY000'],
  unknownKey: [1176, '42000'],
  unknownVariable: [1193, 'HY000'],
  lockWaitTimeout: [1205, 'HY000'],
  wrongArguments: [1210, 'HY000'],
  deadlock: [1213, '40001'],
  wrongUsage: [1221, 'HY000'],
  unionColumnCount: [1222, '21000'],
  accountLimit: [1226, '42000'],
  privilegeNeeded: [1227, '42000'],
  wrongVariableValue: [1231, '42000'],
  wrongVariableType: [1232, '42000'],
  notSupported: [1235, '42000'],
  operandColumns: [1241, '21000'],
  subqueryRows: [1242, '21000'],
  unknownStatement: [1243, 'HY000'],
  unsupportedAuth: [1251, '08004'],
  collationCharset: [1253, '42000'],
  outOfRange: [1264, '22003'],
  truncated: [1265, '01000'],
  collationMix: [1267, 'HY000'],
  unknownCollation: [1273, 'HY000'],
  notUpdatable: [1288, 'HY000'],
  preventedByOption: [1290, 'HY000'],
  wrongValue: [1292, '22007'],
  invalidOnUpdate: [1294, 'HY000'],
  cannotPrepare: [1295, 'HY000'],
  invalidText: [1300, 'HY000'],
  resultTooLarge: [1301, 'HY000'],
  unknownRoutine: [1305, '42000'],
  interrupted: [1317, '70100'],
  functionArgumentCount: [1318, '42000'],
  noData: [1329, '02000'],
  duplicateParameter: [1330, '42000'],
  wrongObject: [1347, 'HY000'],
  viewColumnCount: [1353, 'HY000'],
  invalidView: [1356, 'HY000'],
  noDefault: [1364, 'HY000'],
  divisionByZero: [1365, '22012'],
  wrongColumnValue: [1366, '22007'],
  illegalValue: [1367, '22007'],
  tooLong: [1406, '22001'],
  routineAccessDenied: [1370, '42000'],
  wrongFunctionValue: [1411, 'HY000'],
  tableChanged: [1412, 'HY000'],
  noOpenCursor: [1421, 'HY000'],
  cannotReachUpstream: [1429, 'HY000'],
  tooDeep: [1436, 'HY000'],
  dateOverflow: [1441, '22008'],
  rowIsReferenced: [1451, '23000'],
  noReferencedRow: [1452, '23000'],
  tooManyStatements: [1461, '42000'],
  viewRecursion: [1462, 'HY000'],
  notGroupedInHaving: [1463, '42000'],
  wrongLiteral: [1525, 'HY000'],
  builtInArgumentCount: [1582, '42000'],
  builtInName: [1585, 'HY000'],
  needsPreparing: [1615, 'HY000'],
  functionNameCollision: [1630, '42000'],
  routineWarning: [1642, '01000'],
  routineFailed: [1644, '45000'],
  expressionOutOfRange: [1690, '22003'],
  truncateReferenced: [1701, '42000'],
  readOnlyTransaction: [1792, '25006'],
  passwordExpired: [1820, 'HY000'],
  columnIsReferenced: [1829, 'HY000'],
  malformedPacket: [1835, 'HY000'],
  generatedValue: [1906, 'HY000'],
  connectionKilled: [1927, '70100'],
  timeout: [1969, '70100'],
  duplicateCommonTable: [4004, 'HY000'],
  unknownWindow: [4009, 'HY000'],
  misplacedWindow: [4015, 'HY000'],
  checkFailed: [4025, '23000'],
  invalidJsonPath: [4042, 'HY000'],
  unknownView: [4092, '42S02'],
  notSelectedForDistinct: [3065, 'HY000'],
} as const satisfies Record<string, readonly [number, string]>;

/** Clients cut a message at 512 bytes, and the id of an internal error stands at the end. */
const MAX_CAUSE_LENGTH = 400;

export type ErrorKind = keyof typeof ERRORS;

/** An error as a MySQL client sees it. */
export class SqlError extends Error {
  override readonly name = 'SqlError';
  readonly code: number;
  readonly sqlState: string;

  constructor(code: number, sqlState: string, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
    this.sqlState = sqlState;
  }
}

/** Give `cause` whenever the error is made of another one. */
export function sqlError(kind: ErrorKind, message: string, cause?: unknown): SqlError {
  const [code, sqlState] = ERRORS[kind];
  return new SqlError(code, sqlState, message, cause === undefined ? undefined : { cause });
}

/** What the log says of an internal error. It leaves the message out, which may quote a statement or data. */
export interface Incident {
  /** The client's message has it too. */
  readonly id: string;
  readonly stack: readonly string[];
}

/** A fault of rowhook itself: an exception that was not meant for a client. */
export class InternalError extends SqlError {
  readonly id: string;

  constructor(cause: unknown, id = Math.random().toString(16).slice(2, 10).padEnd(8, '0')) {
    super(...ERRORS.unknown, `${messageOf(cause).slice(0, MAX_CAUSE_LENGTH)} (internal error ${id})`, { cause });
    this.id = id;
  }
}

/** The internal error that `error` is, or was caused by. */
export function incidentOf(error: unknown): Incident | undefined {
  const chain = causesOf(error);
  const internal = chain.find((link) => link instanceof InternalError);
  return internal && { id: internal.id, stack: chain.slice(chain.indexOf(internal) + 1).flatMap(framesOf) };
}

function causesOf(error: unknown): Error[] {
  const chain: Error[] = [];
  for (let link = error; link instanceof Error && !chain.includes(link); link = link.cause) chain.push(link);
  return chain;
}

/** The error's class and its stack frames. */
export function framesOf({ name, message, stack = '' }: Error): string[] {
  // A message of several lines could pass for frames.
  const frames = stack.replace(message, '').match(/^ +at .*/gm) ?? [];
  return [name, ...frames.map((frame) => frame.trim())];
}

export function errorCode(kind: ErrorKind): number {
  return ERRORS[kind][0];
}

export function isError(error: unknown, ...kinds: ErrorKind[]): error is SqlError {
  return error instanceof SqlError && kinds.some((kind) => errorCode(kind) === error.code);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function toSqlError(error: unknown): SqlError {
  return error instanceof SqlError ? error : new InternalError(error);
}

export function notSupported(construct: string, wayRound: string): SqlError {
  return sqlError('notSupported', `rowhook does not support ${construct}: ${wayRound}`);
}

/** One row of SHOW WARNINGS. */
export interface Warning {
  readonly level: 'Note' | 'Warning' | 'Error';
  readonly code: number;
  readonly message: string;
}
