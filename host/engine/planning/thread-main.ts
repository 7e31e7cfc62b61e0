import { parentPort } from 'node:worker_threads';
import { readTokensAtOnce } from '../../../core/sql/read-tokens.js';
import { planStatement } from '../../../planner/plan/plan-statement.js';
import { type FindFunction, MarkedSource } from '../../../planner/syntax/find-calls.js';
import { packError } from '../../runner/packed-error.js';
import { callKey, type PlanReply, type PlanRequest } from './messages.js';
import { packPlan } from './packed-plan.js';

function answer({ sql, sqlMode, flavor, start, routines, names }: PlanRequest): PlanReply {
  const find: FindFunction = (name, qualifier) => routines[names.get(callKey(name, qualifier)) ?? -1];
  const read = (text: string): MarkedSource => new MarkedSource(readTokensAtOnce(text, sqlMode), flavor, find);
  try {
    return packPlan(planStatement(read(sql), { start, triesHost: true, read }), routines);
  } catch (error) {
    return { error: packError(error) };
  }
}

parentPort?.on('message', (request: PlanRequest) => parentPort?.postMessage(answer(request)));
