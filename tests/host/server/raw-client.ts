import { logIn } from '../../../backends/upstream/log-in.js';
import { upstreamAddresses } from '../../../backends/upstream/upstream-address.js';
import { UpstreamLink } from '../../../backends/upstream/upstream-link.js';
import { COMMAND } from '../../../protocol/constants.js';
import { ResponseTracker } from '../../../protocol/response-tracker.js';

export const command = (code, ...parts) => Buffer.concat([Buffer.of(code), ...parts.map((part) => Buffer.from(part))]);
export const query = (sql) => command(COMMAND.query, sql);

/** A client that deals in payloads, for what no driver lets a test send or see. */
export async function rawClient(port, choices = {}, user = 'root') {
  const [address] = upstreamAddresses({
    upstream: `mysql://${user}@127.0.0.1:${port}/test`,
    upstreamSslMode: 'DISABLED',
  });
  const link = await UpstreamLink.open(address);
  const { capabilities } = await logIn(link, address, choices);
  const { stream } = link;
  const tracker = new ResponseTracker(capabilities, 0);
  return {
    stream,
    /** Sends the commands in one write, and returns every payload of their answers. */
    async send(...payloads) {
      for (const payload of payloads) {
        stream.output.sequence = 0;
        stream.output.packet(payload);
        tracker.expect(payload[0]);
      }
      stream.flush();
      const answers = [];
      while (!tracker.isIdle) {
        answers.push(await stream.read());
        tracker.see(answers.at(-1), 0, answers.at(-1).length);
      }
      return answers;
    },
  };
}
