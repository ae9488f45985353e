import { spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, realpathSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parseLines } from '../support/devices.ts';
import { run, scratch, start, until } from '../support/process.ts';
import { findTool, lacks, lacksNamespaces, ROOT } from '../support/tools.ts';

const SERVICES = Object.fromEntries(
  ['cantonnier.service', 'cantonnier-adopt.service'].map((name) => [
    name,
    readFileSync(join(ROOT, 'systemd', name), 'utf8'),
  ]),
);

describe.skipIf(lacks('systemd-analyze', 'systemd'))('the shipped service', () => {
  it('passes systemd-analyze verify', async () => {
    const folder = scratch();
    const paths = Object.entries(SERVICES).map(([name, text]) => {
      // It checks that the command exists, and here it is not installed.
      writeFileSync(join(folder, name), text.replace('/usr/local/bin/cantonnier', process.execPath));
      return join(folder, name);
    });
    expect(await run('systemd-analyze', ['verify', ...paths])).toEqual({ code: 0, stdout: '', stderr: '' });
  });

  it('scores 2.5 or better in systemd-analyze security', async () => {
    const { stdout } = await run('systemd-analyze', [
      'security',
      '--offline=true',
      join(ROOT, 'systemd/cantonnier.service'),
    ]);
    expect(Number(/Overall exposure level.*: ([\d.]+)/.exec(stdout)![1])).toBeLessThanOrEqual(2.5);
  });
});

it.skipIf(lacks('shellcheck'))('the shell scripts pass shellcheck', async () => {
  const maintainerScripts = ['preinst', 'postinst', 'prerm', 'postrm'].map((name) => `scripts/deb/debian/${name}`);
  expect(await run('shellcheck', ['scripts/install.sh', '.ci/run', ...maintainerScripts], { cwd: ROOT })).toMatchObject(
    {
      code: 0,
      stdout: '',
    },
  );
});

/** The least system in which systemd runs the shipped service, with a shorter watchdog. */
function skeleton() {
  const root = scratch();
  const write = (path: string, text: string, mode = 0o644) => {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text, { mode });
  };
  for (const folder of ['bin', 'sbin', 'lib', 'lib64']) symlinkSync(`usr/${folder}`, join(root, folder));
  write('usr/.keep', '');
  write('var/log/agent', '');
  write('etc/os-release', 'ID=test\n');
  write('etc/machine-id', `${'1'.repeat(32)}\n`);
  write('etc/passwd', 'root:x:0:0::/:/bin/sh\ncantonnier:x:990:990::/:/bin/false\n');
  write('etc/group', 'root:x:0:\ncantonnier:x:990:\n');
  write('local/cantonnier', '#!/bin/sh\nexec /opt/node /opt/cantonnier/dist/scripts/cantonnier.js "$@"\n', 0o755);
  write('etc/cantonnier/unit.toml', readFileSync(join(ROOT, 'config/unit.example.toml'), 'utf8'));
  write('etc/systemd/system/cantonnier.service', SERVICES['cantonnier.service']!);
  write(
    'etc/systemd/system/cantonnier.service.d/test.conf',
    '[Unit]\nDefaultDependencies=no\n[Service]\nWatchdogSec=6\nRestartSec=1\nStandardOutput=append:/var/log/agent\nStandardError=inherit\n',
  );
  spawnSync('chmod', ['755', root]);
  return root;
}

/** A short-lived process may end between two looks at it. */
function unlessGone(read: () => string) {
  try {
    return read();
  } catch {
    return '';
  }
}

function descendants(pid: number): number[] {
  const tasks = unlessGone(() => readdirSync(`/proc/${pid}/task`).join(' ')).split(' ');
  const children = tasks.flatMap((task) =>
    unlessGone(() => readFileSync(`/proc/${pid}/task/${task}/children`, 'utf8')).split(' '),
  );
  return children.filter(Boolean).flatMap((child) => [Number(child), ...descendants(Number(child))]);
}

it.skipIf(lacks('systemd-nspawn', 'systemd-container') || lacksNamespaces())(
  'under real systemd it starts as its own user, is left alone while it waits, and is restarted when hung',
  async () => {
    const root = skeleton();
    const binds = [
      '/usr',
      `${root}/local:/usr/local/bin`,
      `${realpathSync(process.execPath)}:/opt/node`,
      `${ROOT}:/opt/cantonnier`,
    ];
    const flags =
      '--register=no --keep-unit --private-network --console=pipe --link-journal=no --resolv-conf=off --timezone=off'.split(
        ' ',
      );
    const container = start(findTool('systemd-nspawn')!, [
      '-D',
      root,
      ...flags,
      ...binds.map((bind) => `--bind-ro=${bind}`),
      '--kill-signal=SIGKILL',
      '/lib/systemd/systemd',
      '--unit=cantonnier.service',
    ]);
    const log = () => parseLines(readFileSync(join(root, 'var/log/agent'), 'utf8').replace(/[^\n]*$/, ''));
    const starts = () => log().filter(({ msg }) => msg === 'ready');
    try {
      await until('the agent to start', () => starts().length > 0 || container.child.exitCode !== null, 60_000);
      expect(container.child.exitCode, container.stderr()).toBeNull();
      const agent = descendants(container.child.pid!).find((pid) =>
        unlessGone(() => readFileSync(`/proc/${pid}/cmdline`, 'utf8')).includes('cantonnier.js'),
      )!;
      expect(readFileSync(`/proc/${agent}/status`, 'utf8')).toMatch(/Uid:\s+990[^]*NoNewPrivs:\s+1\s+Seccomp:\s+2/);

      await until('two watchdog periods', () => Date.now() - starts()[0].time > 13_000);
      expect(starts()).toHaveLength(1);
      process.kill(agent, 'SIGSTOP');
      await until('the restart', () => starts().length === 2, 60_000);
      expect(log().filter(({ msg }) => msg.includes('systemd-notify'))).toEqual([]);
    } finally {
      await container.stop();
    }
  },
);
