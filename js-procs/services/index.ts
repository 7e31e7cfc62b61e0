import { CRYPTO_SERVICES } from './crypto-services.js';
import { INTL_SERVICES } from './intl-services.js';
import { WEB_SERVICES } from './web-services.js';

/** Each computes a value from its arguments alone, which come from the script and may be anything. */
const SERVICES = new Map<string, (...args: never[]) => unknown>(
  Object.entries({ ...CRYPTO_SERVICES, ...INTL_SERVICES, ...WEB_SERVICES }),
);

/** Whether the same arguments give the same answer. */
export function isRepeatable(service: string): boolean {
  return !service.startsWith('random');
}

/** Answers guest/web/service.js. An exception is the script's fault, and goes back to it. */
export function serve(service: string, argumentsJson: string): string {
  try {
    const args: never[] = JSON.parse(argumentsJson);
    return JSON.stringify({ value: SERVICES.get(service)!(...args) });
  } catch (error) {
    const { name, message } = error as Error;
    return JSON.stringify({ error: name, message });
  }
}
