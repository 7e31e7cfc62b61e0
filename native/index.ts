import type { Language } from '../procedures/language.js';
import { NativeAggregateRun } from './native-aggregate-run.js';
import { NativeScalarRun } from './native-scalar-run.js';
import { UdfInstance } from './udf-instance.js';
import { findAggregateHooks, findUdf } from './udf-symbols.js';

/** Functions from shared libraries that were built for MySQL or MariaDB. They are trusted: only a process bounds them. */
export const nativeLanguage: Language = {
  load(definition, settings) {
    const udf = findUdf(definition, settings);
    if (definition.kind !== 'aggregate') {
      return {
        kind: 'function',
        start: (call, diagnostics) => new NativeScalarRun(new UdfInstance(udf, call, diagnostics)),
      };
    }
    const hooks = findAggregateHooks(udf);
    return {
      kind: 'aggregate',
      start: (call, diagnostics) => new NativeAggregateRun(new UdfInstance(udf, call, diagnostics), hooks),
    };
  },
};
