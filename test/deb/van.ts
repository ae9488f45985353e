import { expect } from 'vitest';
import { parseLines } from '../support/devices.ts';
import { until } from '../support/process.ts';
import type { Debian } from './container.ts';

export const CONFIG = '/etc/cantonnier/unit.toml';
export const OFFICE = '/srv/node /srv/checkout/dist/scripts/cantonnier.js';

/** A config that needs no broker. */
export const LOGGING_ONLY = `[unit]\nid = "van-07"\ndata_dir = "/var/lib/cantonnier"
[calls]\nring_number = "+33199001234"
[[modem]]\noperator = "orange"\nport = "/dev/cantonnier/modem"\n`;

export const eventually = <T>(what: string, probe: () => Promise<T>) => until(what, probe, 180_000, 2_000);

/** Gives the container a modem and a GPS receiver, at this start and the next. gpsd must be installed. */
export async function fitDevices(debian: Debian) {
  debian.write(
    '/etc/systemd/system/stand-ins.service',
    `[Unit]\nBefore=gpsd.service
[Service]\nExecStart=/srv/node /srv/checkout/test/deb/stand-ins.js
ExecStartPost=/bin/bash -c 'until : </dev/tcp/127.0.0.1/5000; do sleep 1; done'
[Install]\nWantedBy=multi-user.target\n`,
  );
  debian.write('/etc/default/gpsd', 'DEVICES="tcp://127.0.0.1:5000"\nGPSD_OPTIONS="-n -b"\n');
  await debian.sh('systemctl enable --now stand-ins && systemctl try-restart gpsd');
}

/** The installed command, as the van's installer would use it. */
export function vanOf(debian: Debian) {
  const status = async () => {
    const { code, stdout } = await debian.attempt(`cantonnier status --config ${CONFIG} --json`);
    return code === 0 ? JSON.parse(stdout) : null;
  };
  const records = async () => {
    const { code, stdout, stderr } = await debian.attempt(`cantonnier export --config ${CONFIG}`);
    expect(code, stderr).toBe(0);
    return parseLines(stdout);
  };
  return {
    status,
    records,
    /** Waits for a call that rings in the run of the agent that is going on, and gives that run's stream. */
    async measures(): Promise<string> {
      const { stream } = await eventually('the agent to run', status);
      const rang = (record) => record.stream === stream && record.outcome === 'success';
      await eventually('a call to ring', async () => (await records()).some(rang));
      return stream;
    },
    /** The Node on which the service runs. */
    runtime: () => debian.sh('readlink /proc/$(systemctl show -P MainPID cantonnier)/exe'),
  };
}
